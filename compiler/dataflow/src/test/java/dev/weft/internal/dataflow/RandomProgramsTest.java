package dev.weft.internal.dataflow;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.interpret.Interpreter;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.pass.PassTimes;
import dev.weft.internal.ir.testing.PassFileTests;
import dev.weft.internal.ir.testing.RandomFunctions;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.v1.Remark;
import dev.weft.v1.Settings;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds each pass, and the whole table, to the interpreter on seeded random programs. */
class RandomProgramsTest {
    private static final int SEEDS = Integer.getInteger("weft.seeds", 20);
    private static final Settings SETTINGS = PassFileTests.settings(BuiltInProfiles.get("x86-64"));

    static List<String> passes() {
        return DataflowStage.PASSES.names();
    }

    @ParameterizedTest
    @MethodSource("passes")
    void aPassKeepsTheOutcome(String pass) {
        for (long seed = 0; seed < SEEDS; seed++) {
            long chosen = seed;
            check(
                    seed,
                    () -> chosen % 2 == 0 ? RandomFunctions.inSlots(chosen) : RandomFunctions.inSsaForm(chosen),
                    pass);
            check(seed, () -> RandomScalarCode.generate(chosen), pass);
            check(seed, () -> RandomScalarCode.generate(chosen), "sroa", "simplify", "gvn", pass);
        }
    }

    @Test
    void theWholeTableKeepsTheOutcome() {
        for (long seed = 0; seed < 10L * SEEDS; seed++) {
            Module module = seed % 4 == 0 ? RandomFunctions.inSlots(seed) : RandomScalarCode.generate(seed);
            List<Interpreter.Outcome> expected = RandomFunctions.outcomes(module);
            Function function = module.function("f");
            DataflowStage.PASSES.run(function, new PassContext(SETTINGS, module, function, new PassTimes()));
            assertTrue(expected.equals(RandomFunctions.outcomes(module)), "seed " + seed);
        }
    }

    @Test
    void threadedStateMachinesKeepTheOutcome() {
        int threaded = 0;
        for (long seed = 0; seed < 10L * SEEDS; seed++) {
            long chosen = seed;
            List<Remark> remarks =
                    check(seed, () -> RandomScalarCode.stateMachine(chosen), "ssa", "simplify", "thread-states");
            threaded += remarks.stream().anyMatch(remark -> remark.getPass().equals("thread-states")) ? 1 : 0;
        }
        assertTrue(threaded > SEEDS, threaded + " were threaded");
    }

    private static List<Remark> check(long seed, Supplier<Module> program, String... passes) {
        Module module = program.get();
        List<Remark> remarks = PassFileTests.apply(module, DataflowStage.PASSES, SETTINGS, List.of(passes));
        assertTrue(
                RandomFunctions.outcomes(program.get()).equals(RandomFunctions.outcomes(module)),
                "seed " + seed + " of " + List.of(passes));
        return remarks;
    }
}
