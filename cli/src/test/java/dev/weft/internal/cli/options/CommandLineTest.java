package dev.weft.internal.cli.options;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.internal.cli.options.Invocation.Goal;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Relocation;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandLineTest {
    private static Invocation parse(String line) {
        return CommandLine.parse(List.of(line.split(" ")));
    }

    @Test
    void theEarliestGoalWins() {
        assertEquals(Goal.PREPROCESS, parse("-c -E -S a.c").goal);
        assertEquals(Goal.PREPROCESS, parse("-MM a.c").goal);
        assertEquals(Goal.OBJECT, parse("-MMD -c a.c").goal);
    }

    @Test
    void theLastOfTwoOppositesWins() {
        CodeOptions code = parse("-O3 -fwrapv -ffast-math -fPIC -O1 -fno-wrapv -fmath-errno -fno-pie")
                .code
                .build();
        assertEquals(
                CodeOptions.newBuilder()
                        .setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O1)
                        .setAssociativeMath(true)
                        .setFiniteMath(true)
                        .setRelocation(Relocation.RELOCATION_PIC)
                        .build(),
                code);
    }

    @Test
    void isoModesDoNotFuseUnlessAsked() {
        assertTrue(parse("-std=c11").code.getNoFpContract());
        assertFalse(parse("-std=gnu11").code.getNoFpContract());
        assertFalse(parse("-ffp-contract=fast -std=c11").code.getNoFpContract());
    }

    @Test
    void namingAPassForcesIt() {
        List<PassSetting> passes =
                parse("-fmodulo-sched -fno-tree-vectorize -fno-tree-pre").code.getPassesList();
        assertEquals(
                List.of("modulo-sched PASS_MODE_FORCED", "tree-vectorize PASS_MODE_OFF"),
                passes.stream()
                        .map(pass -> pass.getName() + " " + pass.getMode())
                        .toList());
    }

    @Test
    void aPassOfAnyStageCanBeNamedButNoOther() {
        assertEquals(
                3,
                parse("-fdisable-pass=gvn -fforce-pass=licm -fdisable-pass=shrink-wrap")
                        .code
                        .getPassesCount());
        Failure refusal = assertThrows(Failure.class, () -> parse("-fdisable-pass=lcim"));
        assertTrue(refusal.getMessage().matches("unknown pass 'lcim'.* licm, .*"), refusal::getMessage);
    }

    @Test
    void aDeclaredLanguageHoldsUntilTheNext() {
        assertEquals(
                List.of(Language.C, Language.C, Language.ASSEMBLY, Language.LINKER_INPUT, Language.FOREIGN),
                parse("-x c a.txt b.o -xnone c.S x.c/d e.C").inputs().stream()
                        .map(Input::language)
                        .toList());
    }

    @Test
    void theLinkerGetsItsOptionsInPlace() {
        Invocation invocation = parse("-DX -Wl,--whole-archive a.a -l m --profile=znver3 -MF d b.o -o p -pthread");
        assertEquals(
                List.of("-Wl,--whole-archive", "a.a", "-l", "m", "b.o", "-pthread"),
                invocation.wordsFor(Audience.LINKER, Input::words));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"-ftrapv", "-fopenmp", "-fsanitize=address", "-pg", "-frounding-math", "-fexec-charset=IBM037"})
    void anOptionThatChangesMeaningIsNeverDropped(String option) {
        assertEquals(List.of(option), parse(option).unknown);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"-I", "-Ox", "-c a.c b.c -o x", "-c -", "-x pascal a", "-Rpass=(", "-fmax-errors=many", "-MG"})
    void aMalformedLineIsAnErrorOfTheInput(String line) {
        assertEquals(
                Failure.INPUT, assertThrows(Failure.class, () -> parse(line)).status());
    }
}
