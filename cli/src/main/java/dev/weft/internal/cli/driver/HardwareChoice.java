package dev.weft.internal.cli.driver;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.internal.profile.HostProfile;
import dev.weft.internal.profile.ProfileCatalog;
import dev.weft.internal.profile.ProfileException;
import dev.weft.internal.profile.ProfileLoader;
import dev.weft.internal.profile.ProfileSelection;
import dev.weft.v1.Architecture;
import dev.weft.v1.Profile;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns --profile, -march, -mcpu, -mtune and the other -m options into a profile. */
public final class HardwareChoice {
    /** Switches that state what holds anyway, that take away what Weft never uses, or that only tune gcc. */
    private static final Map<Architecture, Pattern> HARMLESS = Map.of(
            Architecture.ARCHITECTURE_X86_64,
            Pattern.compile(
                    "64|sse2?|mmx|fxsr|80387|hard-float|fpmath=sse|abi=sysv|cmodel=small|asm=att|tls-dialect=gnu2?"
                            + "|(no-)?(omit-leaf-frame-pointer|vzeroupper|accumulate-outgoing-args|ieee-fp)"
                            + "|prefer-vector-width=.*|no-(mmx|3dnow|avx512.*|sse4a|fma4|xop|aes|sha|pclmul)"),
            Architecture.ARCHITECTURE_AARCH64,
            Pattern.compile("abi=lp64|little-endian|cmodel=small|(no-)?(outline-atomics|omit-leaf-frame-pointer)"
                    + "|no-strict-align"),
            Architecture.ARCHITECTURE_RISCV64,
            Pattern.compile(
                    "abi=lp64d|little-endian|cmodel=med(any|low)|relax|div|fdiv|no-(save-restore|strict-align)"));

    private HardwareChoice() {}

    /** Switches that are neither extensions nor harmless are added to the invocation's unknown options. */
    public static Profile resolve(Invocation invocation, Function<String, byte[]> files, Predicate<String> exists) {
        Invocation.Hardware hardware = invocation.hardware;
        try {
            Profile base = named(hardware.profile, files, exists);
            Profile profile = ProfileSelection.select(base, hardware.architecture, hardware.cpu, hardware.tuning);
            for (String word : hardware.switches) {
                String extension = word.replaceFirst("^no-", "");
                if (ProfileSelection.isExtension(profile.getArchitecture(), extension)) {
                    profile = ProfileSelection.withExtension(profile, extension, extension.equals(word));
                } else if (!Objects.requireNonNull(HARMLESS.get(profile.getArchitecture()))
                        .matcher(word)
                        .matches()) {
                    invocation.unknown.add("-m" + word);
                }
            }
            return profile;
        } catch (ProfileException e) {
            throw Failure.input(String.valueOf(e.getMessage()));
        }
    }

    /** The default profile, this machine's, a built-in one or that in a file. */
    public static Profile named(@Nullable String name, Function<String, byte[]> files, Predicate<String> exists) {
        if (name == null) {
            return HostProfile.generic();
        }
        if (name.equals("native")) {
            return HostProfile.detect();
        }
        boolean isFile =
                !BuiltInProfiles.names().contains(name) && (name.matches(".*(/.*|\\.ya?ml)") || exists.test(name));
        return isFile
                ? ProfileLoader.load(name, files.apply(name), ProfileCatalog.builtIn())
                : BuiltInProfiles.get(name);
    }
}
