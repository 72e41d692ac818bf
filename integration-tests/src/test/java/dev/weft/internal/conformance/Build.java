package dev.weft.internal.conformance;

import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.internal.profile.Planner;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.MacroSetting;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.PreprocessorOptions;
import dev.weft.v1.Relocation;
import dev.weft.v1.Settings;
import dev.weft.v1.Standard;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** How to compile: the few flags that the suites need, as the messages that the stages take. */
record Build(List<String> flags, Settings settings, LanguageOptions language, PreprocessorOptions preprocessor) {
    /** The flag that applies every optional pass wherever it is legal. */
    static final String FORCE = "--force";

    private static final List<String> OPTIONAL_PASSES = List.of(
            "modulo-sched",
            "schedule-insns",
            "schedule-insns2",
            "prefetch-loop-arrays",
            "live-range-shrinkage",
            "tree-vectorize",
            "unroll-loops");

    static Build of(List<String> flags) {
        String profile = "x86-64";
        CodeOptions.Builder code = CodeOptions.newBuilder().setVerify(true);
        LanguageOptions.Builder language = LanguageOptions.newBuilder();
        PreprocessorOptions.Builder preprocessor = PreprocessorOptions.newBuilder();
        for (String flag : flags) {
            if (flag.startsWith("--profile=")) {
                profile = flag.substring("--profile=".length());
            } else if (flag.startsWith("-I")) {
                preprocessor.addIncludeDirectories(flag.substring(2));
            } else if (flag.startsWith("-D")) {
                preprocessor.addMacros(MacroSetting.newBuilder().setText(flag.substring(2)));
            } else if (!applyToLanguage(flag, language)) {
                applyToCode(flag, code);
            }
        }
        if (language.getStrictIso()) {
            code.setNoFpContract(true);
        }
        Settings settings = Planner.planned(Settings.newBuilder()
                .setProfile(BuiltInProfiles.get(profile))
                .setOptions(code)
                .build());
        preprocessor.addAllStandardDirectories(Toolchain.of(settings).headerFolders());
        return new Build(List.copyOf(flags), settings, language.build(), preprocessor.build());
    }

    Build with(List<String> more) {
        return of(Stream.concat(flags.stream(), more.stream()).toList());
    }

    Toolchain toolchain() {
        return Toolchain.of(settings);
    }

    private static boolean applyToLanguage(String flag, LanguageOptions.Builder language) {
        if (flag.startsWith("-std=")) {
            language.setStrictIso(!flag.contains("gnu"));
            language.setStandard(
                    switch (flag.substring(flag.length() - 2)) {
                        case "89", "90" -> Standard.STANDARD_C89;
                        case "09" -> Standard.STANDARD_C94;
                        case "99" -> Standard.STANDARD_C99;
                        case "11" -> Standard.STANDARD_C11;
                        case "2x", "23" -> Standard.STANDARD_C23;
                        default -> Standard.STANDARD_C17;
                    });
        } else if (flag.startsWith("-W")) {
            language.addWarnings(flag.substring(2));
        } else if (flag.startsWith("-fno-builtin-")) {
            language.addDisabledBuiltins(flag.substring("-fno-builtin-".length()));
        } else {
            switch (flag) {
                case "-w" -> language.setSuppressWarnings(true);
                case "-fcommon", "-fno-common" -> language.setCommon(flag.equals("-fcommon"));
                case "-fsigned-char", "-funsigned-char" -> language.setSignedChar(flag.equals("-fsigned-char"));
                case "-fgnu89-inline" -> language.setGnu89Inline(true);
                case "-fno-builtin" -> language.setNoBuiltins(true);
                default -> {
                    return false;
                }
            }
        }
        return true;
    }

    private static void applyToCode(String flag, CodeOptions.Builder code) {
        switch (flag) {
            case "-O0", "-O1", "-O2", "-O3", "-Os" ->
                code.setLevel(OptimizationLevel.valueOf(
                        "OPTIMIZATION_LEVEL_" + flag.substring(1).toUpperCase(Locale.ROOT)));
            case "-fwrapv", "-fno-strict-overflow" -> code.setWrapv(true);
            case "-fno-strict-aliasing" -> code.setNoStrictAliasing(true);
            case "-ffp-contract=off" -> code.setNoFpContract(true);
            case "-ffast-math" ->
                code.setAssociativeMath(true).setFiniteMath(true).setNoMathErrno(true);
            case "-fPIC" -> code.setRelocation(Relocation.RELOCATION_PIC);
            case "--no-verify" -> code.setVerify(false);
            case FORCE -> OPTIONAL_PASSES.forEach(pass -> applyToCode("-f" + pass, code));
            default -> {
                if (!flag.startsWith("-f")) {
                    throw new IllegalArgumentException("unknown flag " + flag);
                }
                boolean off = flag.startsWith("-fno-");
                code.addPasses(PassSetting.newBuilder()
                        .setName(flag.substring(off ? "-fno-".length() : "-f".length()))
                        .setMode(off ? PassMode.PASS_MODE_OFF : PassMode.PASS_MODE_FORCED));
            }
        }
    }

    @Override
    public String toString() {
        return String.join(" ", flags);
    }
}
