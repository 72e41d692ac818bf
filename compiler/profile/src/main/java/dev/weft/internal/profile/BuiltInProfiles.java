package dev.weft.internal.profile;

import dev.weft.v1.Architecture;
import dev.weft.v1.Profile;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The profiles that come with Weft. Each is an ordinary profile file, read when first asked for. */
public final class BuiltInProfiles {
    private static final List<String> NAMES = List.of(
            "x86-64",
            "x86-64-v3",
            "x86-64-v4",
            "znver3",
            "znver5",
            "aarch64",
            "cortex-a53",
            "cortex-a55",
            "neoverse-n1",
            "riscv64",
            "sifive-u74");

    private static final Map<String, Profile> LOADED = new ConcurrentHashMap<>();

    private BuiltInProfiles() {}

    /** Without "native", which {@link HostProfile} resolves on the client. */
    public static List<String> names() {
        return NAMES;
    }

    public static Optional<Profile> find(String name) {
        if (!NAMES.contains(name)) {
            return Optional.empty();
        }
        // Not computeIfAbsent: loading a profile asks for its parent.
        Profile profile = LOADED.get(name);
        if (profile == null) {
            profile = load(name + ".yaml");
            LOADED.put(name, profile);
        }
        return Optional.of(profile);
    }

    /** Like {@link #find}, but an unknown name is an error that suggests the nearest. */
    public static Profile get(String name) {
        return ProfileCatalog.builtIn().get(name);
    }

    /** The profile that runs on every core of the architecture. */
    public static Profile generic(Architecture architecture) {
        return get(Names.of(architecture));
    }

    private static Profile load(String file) {
        try (InputStream in = Objects.requireNonNull(BuiltInProfiles.class.getResourceAsStream(file), file)) {
            return ProfileLoader.load(file, in.readAllBytes(), ProfileCatalog.builtIn());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
