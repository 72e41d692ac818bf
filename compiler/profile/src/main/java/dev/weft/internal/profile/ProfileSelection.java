package dev.weft.internal.profile;

import dev.weft.v1.Architecture;
import dev.weft.v1.Profile;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Maps gcc's -march, -mcpu and -mtune onto profiles. As in gcc, -march chooses the instructions that may be used,
 * -mtune the core whose timing counts, and -mcpu both, unless one of the others is given too. A core that has no profile
 * of its own gets the nearest one's timing.
 */
public final class ProfileSelection {
    /** What a name stands for. Only the name of a core, not that of an instruction set, overrides a profile's tuning. */
    private record Cpu(Profile tuning, List<String> extensions, boolean isCore) {}

    private record Row(String names, String tuning, String extensions, boolean isCore) {}

    private static final String V2 = "cx16 popcnt sse4.2";
    private static final String V3 = V2 + " avx2 bmi bmi2 f16c fma lzcnt movbe";
    private static final String V4 = V3 + " avx512bw avx512dq avx512vl";
    private static final String ARMV8_2 = "crc dotprod fp16 lse rcpc rdm";
    private static final String ARMV8_4 = "crc dotprod lse rcpc rdm";

    private static final List<Row> ROWS = List.of(
            new Row("x86-64", "x86-64", "", false),
            new Row("x86-64-v2", "x86-64", V2, false),
            new Row("x86-64-v3", "x86-64-v3", V3, false),
            new Row("x86-64-v4", "x86-64-v4", V4, false),
            new Row("k8 opteron athlon64 nocona core2 amdfam10 barcelona btver1 atom bonnell", "x86-64", "", true),
            new Row("k8-sse3 opteron-sse3 athlon64-sse3 athlon-fx eden-x2 eden-x4", "x86-64", "", true),
            new Row("nano nano-1000 nano-2000 nano-3000 nano-x2 nano-x4", "x86-64", "", true),
            new Row("nehalem corei7 westmere silvermont slm goldmont goldmont-plus tremont", "x86-64", V2, true),
            new Row("sandybridge corei7-avx ivybridge core-avx-i btver2 bdver1 bdver2 bdver3", "x86-64", V2, true),
            new Row("haswell core-avx2 broadwell skylake skylake-avx512 cascadelake cooperlake", "x86-64-v3", V3, true),
            new Row("cannonlake icelake-client icelake-server rocketlake tigerlake bdver4", "x86-64-v3", V3, true),
            new Row("alderlake raptorlake meteorlake sapphirerapids emeraldrapids knl knm", "x86-64-v3", V3, true),
            new Row("znver1 znver2 znver3", "znver3", V3 + " prfchw", true),
            new Row("znver4", "znver3", V4 + " avx512vbmi prfchw", true),
            new Row("znver5", "znver5", V4 + " avx512vbmi prfchw", true),
            new Row("armv8-a", "aarch64", "", false),
            new Row("armv8.1-a armv8.2-a", "aarch64", "crc lse rdm", false),
            new Row("armv8.3-a", "aarch64", "crc lse rcpc rdm", false),
            new Row("armv8.4-a armv8.5-a armv8.6-a armv8.7-a", "aarch64", ARMV8_4, false),
            new Row("armv8.8-a armv8-r armv9-a", "aarch64", ARMV8_4, false),
            new Row("cortex-a53 cortex-a35 cortex-a34", "cortex-a53", "crc", true),
            new Row("cortex-a55 cortex-a510 cortex-a520", "cortex-a55", ARMV8_2, true),
            new Row("cortex-a57 cortex-a72 cortex-a73", "aarch64", "crc", true),
            new Row("neoverse-n1 neoverse-n2 neoverse-v1 neoverse-v2", "neoverse-n1", ARMV8_2, true),
            new Row("cortex-a75 cortex-a76 cortex-a77 cortex-a78 cortex-a710 cortex-x1", "neoverse-n1", ARMV8_2, true),
            new Row("cortex-a76ae cortex-a78ae cortex-a78c cortex-x2", "neoverse-n1", ARMV8_2, true),
            new Row("ares zeus demeter neoverse-512tvb", "neoverse-n1", ARMV8_2, true),
            new Row("cortex-a65 cortex-a65ae neoverse-e1 cortex-r82", "cortex-a55", ARMV8_2, true),
            new Row("thunderx thunderxt81 thunderxt83 thunderxt88 thunderxt88p1", "cortex-a53", "crc", true),
            new Row("octeontx octeontx81 octeontx83", "cortex-a53", "crc", true),
            new Row("emag xgene1", "aarch64", "", true),
            new Row("falkor qdf24xx exynos-m1 phecda", "aarch64", "crc", true),
            new Row("vulcan thunderx2t99 thunderx2t99p1 thunderx3t110", "aarch64", "crc lse rdm", true),
            new Row("ampere1 a64fx tsv110 saphira", "aarch64", "crc lse rdm", true),
            new Row("octeontx2 octeontx2t93 octeontx2t96 octeontx2t98", "aarch64", "crc lse rdm", true),
            new Row("octeontx2f95 octeontx2f95n octeontx2f95mm", "aarch64", "crc lse rdm", true),
            new Row("rv64gc rv64imafdc", "riscv64", "", false),
            new Row("sifive-u74 sifive-7-series sifive-s76", "sifive-u74", "", true),
            new Row("sifive-u54 sifive-5-series rocket", "riscv64", "", true));

    private ProfileSelection() {}

    /**
     * The profile for a command line.
     *
     * @param base the profile in force without these flags; a flag that names another architecture replaces it
     */
    public static Profile select(Profile base, @Nullable String march, @Nullable String mcpu, @Nullable String mtune) {
        Profile profile = base;
        if (mcpu != null) {
            Cpu cpu = lookUp("-mcpu", mcpu, base);
            profile = withExtensions(cpu.tuning(), cpu.extensions());
        }
        if (march != null) {
            Cpu cpu = lookUp("-march", march, profile);
            if (mcpu != null) {
                requireSameArchitecture("-march=" + march, cpu, profile);
            }
            boolean retune = cpu.isCore()
                    || cpu.tuning().getArchitecture() != profile.getArchitecture()
                    || profile.equals(BuiltInProfiles.generic(profile.getArchitecture()));
            profile = withExtensions(retune ? cpu.tuning() : profile, cpu.extensions());
        }
        if (mtune != null && !mtune.equals("generic") && !mtune.equals("intel")) {
            Cpu cpu = lookUp("-mtune", mtune, profile);
            requireSameArchitecture("-mtune=" + mtune, cpu, profile);
            profile = withExtensions(cpu.tuning(), profile.getExtensionsList());
        }
        return profile;
    }

    /** Whether the architecture has an extension of this name, as in -mavx2 and -mno-avx2. */
    public static boolean isExtension(Architecture architecture, String name) {
        return Extensions.of(architecture).contains(name);
    }

    /** The profile with an extension and all that it needs, or without it and all that needs it. */
    public static Profile withExtension(Profile profile, String extension, boolean enabled) {
        if (!isExtension(profile.getArchitecture(), extension)) {
            throw new ProfileException(
                    Spelling.unknown("extension", extension, Extensions.of(profile.getArchitecture())));
        }
        List<String> extensions = new ArrayList<>(profile.getExtensionsList());
        if (enabled) {
            extensions.add(extension);
        } else {
            extensions.removeIf(other -> Extensions.closure(List.of(other)).contains(extension));
        }
        return withExtensions(profile, extensions);
    }

    static Profile withExtensions(Profile profile, Collection<String> extensions) {
        List<String> closed = Extensions.closure(extensions);
        int widest = Extensions.vectorBits(profile.getArchitecture(), closed);
        // A profile that asks for narrower vectors than it could have keeps its wish.
        boolean limited =
                profile.getVectorBits() < Extensions.vectorBits(profile.getArchitecture(), profile.getExtensionsList());
        return profile.toBuilder()
                .clearExtensions()
                .addAllExtensions(closed)
                .setVectorBits(limited ? Math.min(widest, profile.getVectorBits()) : widest)
                .build();
    }

    /** Takes Arm's "+lse+nocrc" and RISC-V's "_zba". Modifiers for instructions that Weft never emits do nothing. */
    private static Cpu lookUp(String flag, String value, Profile current) {
        List<String> parts = List.of(value.split("[+_]", -1));
        // A pair of cores, as in "cortex-a76.cortex-a55", counts as its big one.
        String name =
                parts.get(0).replaceFirst("^rv64(g|imafd)c[a-z]*$", "rv64gc").replaceFirst("\\.cortex-a\\d+$", "");
        Cpu cpu = named(flag, name, current);
        List<String> extensions = new ArrayList<>(cpu.extensions());
        for (String modifier : parts.subList(1, parts.size())) {
            if (modifier.equals("nofp") || modifier.equals("nosimd")) {
                throw new ProfileException(flag + ": Weft's code needs the registers that '+" + modifier + "' forbids");
            } else if (modifier.startsWith("no")) {
                extensions.removeIf(modifier.substring(2)::equals);
            } else if (isExtension(cpu.tuning().getArchitecture(), modifier)) {
                extensions.add(modifier);
            }
        }
        return new Cpu(cpu.tuning(), extensions, cpu.isCore());
    }

    private static Cpu named(String flag, String name, Profile current) {
        if (name.equals("native")) {
            Profile host = HostProfile.detect();
            return new Cpu(host, host.getExtensionsList(), true);
        }
        if (name.equals("generic")) {
            return new Cpu(BuiltInProfiles.generic(current.getArchitecture()), List.of(), true);
        }
        List<String> known = new ArrayList<>(List.of("native"));
        for (Row row : ROWS) {
            known.addAll(Extensions.words(row.names()));
            if (known.contains(name)) {
                return new Cpu(BuiltInProfiles.get(row.tuning()), Extensions.words(row.extensions()), row.isCore());
            }
        }
        throw new ProfileException(Spelling.unknown(flag + " value", name, known));
    }

    private static void requireSameArchitecture(String flag, Cpu cpu, Profile profile) {
        if (cpu.tuning().getArchitecture() != profile.getArchitecture()) {
            throw new ProfileException(
                    Spelling.quote(flag) + " is for " + Names.of(cpu.tuning().getArchitecture())
                            + ", but the target is " + Names.of(profile.getArchitecture()));
        }
    }
}
