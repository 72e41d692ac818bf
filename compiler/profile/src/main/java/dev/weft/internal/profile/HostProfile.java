package dev.weft.internal.profile;

import dev.weft.v1.Architecture;
import dev.weft.v1.Profile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Resolves the profile "native": the built-in tuning nearest to this machine, with the extensions that it has. */
public final class HostProfile {
    /** The kernel's names for extensions, where they differ from ours. */
    private static final Map<String, String> FLAGS = Map.ofEntries(
            Map.entry("pni", "sse3"),
            Map.entry("sse4_1", "sse4.1"),
            Map.entry("sse4_2", "sse4.2"),
            Map.entry("bmi1", "bmi"),
            Map.entry("abm", "lzcnt"),
            Map.entry("3dnowprefetch", "prfchw"),
            Map.entry("crc32", "crc"),
            Map.entry("atomics", "lse"),
            Map.entry("asimdrdm", "rdm"),
            Map.entry("asimddp", "dotprod"),
            Map.entry("asimdhp", "fp16"),
            Map.entry("lrcpc", "rcpc"));

    private static final Map<String, String> ARM_PARTS =
            Map.of("0xd03", "cortex-a53", "0xd05", "cortex-a55", "0xd0c", "neoverse-n1");

    private static final int FIRST_ZEN_FAMILY = 23;
    private static final int ZEN_5_FAMILY = 26;

    private HostProfile() {}

    public static Architecture architecture() {
        String machine = System.getProperty("os.arch", "");
        return switch (machine) {
            case "amd64", "x86_64" -> Architecture.ARCHITECTURE_X86_64;
            case "aarch64" -> Architecture.ARCHITECTURE_AARCH64;
            case "riscv64" -> Architecture.ARCHITECTURE_RISCV64;
            default -> throw new ProfileException("there is no profile for a " + machine + " host; give --profile");
        };
    }

    /** The default: the profile that runs on every machine of this one's architecture. */
    public static Profile generic() {
        return BuiltInProfiles.generic(architecture());
    }

    public static Profile detect() {
        try {
            return detect(architecture(), Files.readString(Path.of("/proc/cpuinfo"), StandardCharsets.ISO_8859_1));
        } catch (IOException e) {
            return generic();
        }
    }

    static Profile detect(Architecture architecture, String cpuInfo) {
        Map<String, String> facts = new HashMap<>();
        cpuInfo.lines()
                .map(line -> line.split(":", 2))
                .filter(parts -> parts.length == 2)
                .forEach(parts -> facts.putIfAbsent(parts[0].strip(), parts[1].strip()));
        String flags = facts.getOrDefault("flags", facts.getOrDefault("Features", "")) + " "
                + facts.getOrDefault("isa", "").replace('_', ' ');
        List<String> extensions = Extensions.words(flags).stream()
                .map(flag -> FLAGS.getOrDefault(flag, flag))
                .filter(Extensions.of(architecture)::contains)
                .toList();
        return ProfileSelection.withExtensions(
                BuiltInProfiles.get(tuning(architecture, facts, extensions)), extensions);
    }

    private static String tuning(Architecture architecture, Map<String, String> facts, List<String> extensions) {
        if (architecture == Architecture.ARCHITECTURE_AARCH64) {
            boolean byArm = "0x41".equals(facts.get("CPU implementer"));
            return ARM_PARTS.getOrDefault(byArm ? facts.getOrDefault("CPU part", "") : "", "aarch64");
        }
        if (architecture == Architecture.ARCHITECTURE_RISCV64) {
            return facts.getOrDefault("uarch", "").contains("u74") ? "sifive-u74" : "riscv64";
        }
        String family = facts.getOrDefault("cpu family", "");
        if ("AuthenticAMD".equals(facts.get("vendor_id"))
                && family.matches("[0-9]{1,4}")
                && Integer.parseInt(family) >= FIRST_ZEN_FAMILY) {
            return Integer.parseInt(family) >= ZEN_5_FAMILY ? "znver5" : "znver3";
        }
        return extensions.contains("avx2") ? "x86-64-v3" : "x86-64";
    }
}
