package dev.weft.internal.cli.options;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Row.Group;
import dev.weft.v1.DefaultVisibility;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Relocation;
import dev.weft.v1.StackProtector;
import dev.weft.v1.Standard;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** The rows of the option table that choose the dialect, the hardware and the code. */
final class CodeOptionRows {
    /** gcc's names for passes whose positive form forces them. */
    private static final String FORCIBLE_PASSES = "modulo-sched schedule-insns schedule-insns2 prefetch-loop-arrays"
            + " live-range-shrinkage tree-vectorize unroll-loops";

    /** These tune gcc's own passes, permit what Weft need not do, or ask for what it always does. */
    private static final String WITHOUT_EFFECT = """
            align-* aggressive-loop-optimizations asynchronous-unwind-tables auto-inc-dec branch-count-reg caller-saves
            code-hoisting combine-stack-adjustments compare-elim conserve-stack cprop-registers crossjumping cse-* dce
            defer-pop delete-null-pointer-checks devirtualize* dollars-in-identifiers dse dwarf2-cfi-asm early-inlining
            eliminate-unused-debug-* expensive-optimizations extended-identifiers fat-lto-objects forward-propagate
            function-cse gcse* gnu-unique graphite* guess-branch-probability hoist-adjacent-loads ident if-conversion*
            indirect-inlining inline-* ipa-* ira-* isolate-erroneous-paths-* ivopts lifetime-dse* loop-* lra-remat
            merge-all-constants merge-constants merge-debug-strings modulo-sched-allow-regmoves
            move-loop-* optimize-strlen partial-inlining peel-loops peephole* plt predictive-commoning
            printf-return-value random-seed* record-gcc-switches ree rename-registers reorder-* rerun-cse-after-loop
            sched-* sched2-* schedule-fusion section-anchors sel-sched-* selective-scheduling* semantic-interposition
            shrink-wrap* signed-zeros split-ivs-in-unroller split-loops split-paths split-wide-types* ssa-*
            stack-reuse=* stdarg-opt store-merging strength-reduce strict-enums thread-jumps tracer trapping-math
            tree-* unit-at-a-time unswitch-loops unwind-tables var-tracking* variable-expansion-in-unroller
            vect-cost-model=* simd-cost-model=* verbose-asm version-loops-for-strides web reciprocal-math
            cx-limited-range allow-store-data-races excess-precision=* fp-int-builtin-inexact finite-loops
            debug-types-section canonical-system-headers""";

    private static final Map<String, Standard> STANDARDS = Map.of(
            "c89 c90 gnu89 gnu90 iso9899:1990", Standard.STANDARD_C89,
            "iso9899:199409", Standard.STANDARD_C94,
            "c99 c9x gnu99 gnu9x iso9899:1999 iso9899:199x", Standard.STANDARD_C99,
            "c11 c1x gnu11 gnu1x iso9899:2011", Standard.STANDARD_C11,
            "c17 c18 gnu17 gnu18 iso9899:2017 iso9899:2018", Standard.STANDARD_C17,
            "c2x c23 gnu2x gnu23", Standard.STANDARD_C23);

    private CodeOptionRows() {}

    static void addTo(List<Row> rows) {
        Group sources = new Group(rows, Audience.SOURCES);
        Group linker = new Group(rows, Audience.LINKER);
        dialect(sources);
        optimization(sources, linker);
        arithmetic(sources, linker);
        code(sources);
        hardware(sources);
        for (String name : WITHOUT_EFFECT.split("\\s+", -1)) {
            sources.matching("-f" + name + " -fno-" + name, (i, word) -> i.spellChecked.add(word));
        }
    }

    static void setPass(Invocation invocation, String name, PassMode mode) {
        invocation.code.addPasses(PassSetting.newBuilder().setName(name).setMode(mode));
    }

    private static void dialect(Group rows) {
        STANDARDS.forEach((names, standard) -> {
            for (String name : names.split(" ", -1)) {
                rows.flag(
                        "-std=" + name + " --std=" + name,
                        i -> i.language.setStandard(standard).setStrictIso(!name.startsWith("gnu")));
            }
        });
        rows.flag(
                "-ansi --ansi",
                i -> i.language.setStandard(Standard.STANDARD_C89).setStrictIso(true));
        rows.toggle("-fsigned-char", (i, on) -> i.language.setSignedChar(on));
        rows.toggle("-funsigned-char", (i, on) -> i.language.setSignedChar(!on));
        rows.toggle("-fsigned-bitfields", (i, on) -> i.language.setUnsignedBitfields(!on));
        rows.toggle("-funsigned-bitfields", (i, on) -> i.language.setUnsignedBitfields(on));
        rows.toggle("-fcommon", (i, on) -> i.language.setCommon(on));
        rows.toggle("-fbuiltin", (i, on) -> i.language.setNoBuiltins(!on));
        rows.joined("-fno-builtin-", (i, name) -> i.language.addDisabledBuiltins(name));
        rows.toggle("-ffreestanding", (i, on) -> i.language.setFreestanding(on));
        rows.toggle("-fhosted", (i, on) -> i.language.setFreestanding(!on));
        rows.toggle("-fgnu89-inline", (i, on) -> i.language.setGnu89Inline(on));
        rows.toggle("-fshort-enums", (i, on) -> i.language.setShortEnums(on));
        rows.toggle("-fshort-wchar", (i, on) -> i.language.setShortWchar(on));
        rows.toggle("-fms-extensions", (i, on) -> i.language.setMsExtensions(on));
        rows.toggle("-fasm", (i, on) -> i.language.setNoAsm(!on));
        rows.toggle("-fpack-struct", (i, on) -> i.language.setPackStruct(on ? 1 : 0));
        for (int bytes : new int[] {1, 2, 4, 8, 16}) {
            rows.flag("-fpack-struct=" + bytes, i -> i.language.setPackStruct(bytes));
        }
        Map.of(
                        "default", DefaultVisibility.DEFAULT_VISIBILITY_UNSPECIFIED,
                        "hidden", DefaultVisibility.DEFAULT_VISIBILITY_HIDDEN,
                        "protected", DefaultVisibility.DEFAULT_VISIBILITY_PROTECTED,
                        "internal", DefaultVisibility.DEFAULT_VISIBILITY_INTERNAL)
                .forEach((name, value) -> rows.flag("-fvisibility=" + name, i -> i.language.setVisibility(value)));
        harmlessWithout(rows, "-fexceptions", "(?<=[(,] ?)(__)?cleanup(__)?(?= ?\\()");
        harmlessWithout(rows, "-ftls-model=initial-exec", "\\b(__thread|_Thread_local|thread_local)\\b");
        rows.handOn("-ftls-model=global-dynamic -fvisibility-inlines-hidden -fno-rtti -fpermissive");
        rows.handOn("-fno-openmp -fno-trapv -fno-rounding-math -fno-signaling-nans -fno-sanitize=* -fno-stack-check");
    }

    private static void harmlessWithout(Group rows, String option, String words) {
        Pattern pattern = Pattern.compile(words);
        rows.flag(option, i -> i.harmlessWithout.put(option, pattern));
        rows.flag("-fno-" + option.substring(2), i -> i.harmlessWithout.remove(option));
    }

    private static void optimization(Group rows, Group linker) {
        linker.joined("-O", (i, level) -> i.code.setLevel(level(level)));
        for (String name : FORCIBLE_PASSES.split(" ", -1)) {
            rows.toggle("-f" + name, (i, on) -> force(i, name, on));
        }
        rows.toggle("-ftree-loop-vectorize", (i, on) -> force(i, "tree-vectorize", on));
        rows.toggle("-funroll-all-loops", (i, on) -> force(i, "unroll-loops", on));
        for (String name : List.of("inline", "optimize-sibling-calls")) {
            rows.flag("-fno-" + name, i -> setPass(i, name, PassMode.PASS_MODE_OFF));
            rows.flag(
                    "-f" + name,
                    i -> i.code.getPassesBuilderList().stream()
                            .filter(pass -> pass.getName().equals(name))
                            .forEach(pass -> pass.setMode(PassMode.PASS_MODE_UNSPECIFIED)));
        }
        rows.valued("--param", (i, value) -> i.spellChecked.add("--param=" + value));
    }

    private static void force(Invocation invocation, String pass, boolean on) {
        setPass(invocation, pass, on ? PassMode.PASS_MODE_FORCED : PassMode.PASS_MODE_OFF);
    }

    private static OptimizationLevel level(String name) {
        return switch (name) {
            case "0" -> OptimizationLevel.OPTIMIZATION_LEVEL_O0;
            case "", "1", "g" -> OptimizationLevel.OPTIMIZATION_LEVEL_O1;
            case "2" -> OptimizationLevel.OPTIMIZATION_LEVEL_O2;
            case "s", "z" -> OptimizationLevel.OPTIMIZATION_LEVEL_OS;
            default -> {
                if (!name.matches("[0-9]+")) {
                    throw Failure.input("argument to '-O' should be a non-negative integer, 'g', 's', 'z' or 'fast'");
                }
                yield OptimizationLevel.OPTIMIZATION_LEVEL_O3;
            }
        };
    }

    /** The linker hears of fast mathematics too: it adds the start-up code that flushes denormals. */
    private static void arithmetic(Group rows, Group linker) {
        linker.toggle("-ffast-math", CodeOptionRows::fastMath);
        linker.flag("-Ofast", i -> {
            i.code.setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O3);
            fastMath(i, true);
        });
        linker.toggle("-funsafe-math-optimizations", (i, on) -> i.code.setAssociativeMath(on));
        rows.toggle("-fassociative-math", (i, on) -> i.code.setAssociativeMath(on));
        rows.toggle("-ffinite-math-only", (i, on) -> i.code.setFiniteMath(on));
        rows.toggle("-fmath-errno", (i, on) -> i.code.setNoMathErrno(!on));
        rows.matching("-ffp-contract=fast -ffp-contract=on -ffp-contract=off", (i, word) -> {
            i.code.setNoFpContract(!word.endsWith("fast"));
            i.contractionChosen = true;
        });
        rows.toggle("-fwrapv", (i, on) -> i.code.setWrapv(on));
        rows.toggle("-fstrict-overflow", (i, on) -> i.code.setWrapv(!on));
        rows.toggle("-fstrict-aliasing", (i, on) -> i.code.setNoStrictAliasing(!on));
    }

    private static void fastMath(Invocation invocation, boolean on) {
        invocation.code.setAssociativeMath(on).setFiniteMath(on).setNoMathErrno(on);
    }

    private static void code(Group rows) {
        rows.flag("-fpic -fPIC", i -> i.code.setRelocation(Relocation.RELOCATION_PIC));
        rows.flag("-fpie -fPIE", i -> i.code.setRelocation(Relocation.RELOCATION_UNSPECIFIED));
        rows.flag("-fno-pic -fno-PIC", i -> i.code.setRelocation(Relocation.RELOCATION_STATIC));
        rows.flag("-fno-pie -fno-PIE", i -> {
            if (i.code.getRelocation() != Relocation.RELOCATION_PIC) {
                i.code.setRelocation(Relocation.RELOCATION_STATIC);
            }
        });
        rows.toggle("-ffunction-sections", (i, on) -> i.code.setFunctionSections(on));
        rows.toggle("-fdata-sections", (i, on) -> i.code.setDataSections(on));
        rows.toggle("-fomit-frame-pointer", (i, on) -> i.code.setKeepFramePointer(!on));
        Map.of(
                        "-fno-stack-protector", StackProtector.STACK_PROTECTOR_UNSPECIFIED,
                        "-fstack-protector", StackProtector.STACK_PROTECTOR_BASIC,
                        "-fstack-protector-strong", StackProtector.STACK_PROTECTOR_STRONG,
                        "-fstack-protector-all", StackProtector.STACK_PROTECTOR_ALL)
                .forEach((name, value) -> rows.flag(name, i -> i.code.setStackProtector(value)));
        rows.toggle("-fstack-clash-protection", (i, on) -> i.code.setStackClashProtection(on));
        rows.matching("""
                -fcf-protection -fcf-protection=full -fcf-protection=branch -fcf-protection=return -fcf-protection=none
                -mbranch-protection=standard -mbranch-protection=bti -mbranch-protection=none""", (i, word) -> i.code.setBranchProtection(!word.endsWith("none")));
        rows.toggle("-mred-zone", (i, on) -> i.code.setNoRedZone(!on));
        rows.matching(
                "-g -g0 -g1 -g2 -g3 -ggdb -ggdb0 -ggdb1 -ggdb2 -ggdb3 -gdwarf -gdwarf-2 -gdwarf-3 -gdwarf-4 -gdwarf-5",
                (i, word) -> i.debug.setDebugLines(!word.endsWith("0")));
        rows.matching(
                "-gno-* -gcolumn-info -gstrict-dwarf -grecord-gcc-switches -gpubnames -ggnu-pubnames -gdwarf32",
                (i, word) -> i.spellChecked.add(word));
        rows.handOn("-ftoplevel-reorder -fno-toplevel-reorder -fzero-initialized-in-bss -fno-float-store");
    }

    private static void hardware(Group rows) {
        rows.joined("-march=", (i, value) -> i.hardware.architecture = value);
        rows.joined("-mcpu=", (i, value) -> i.hardware.cpu = value);
        rows.joined("-mtune=", (i, value) -> i.hardware.tuning = value);
        rows.joined("-m", (i, value) -> i.hardware.switches.add(value));
    }
}
