package dev.weft.internal.loop;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.interpret.Interpreter;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.pass.PassTimes;
import dev.weft.internal.ir.testing.PassFileTests;
import dev.weft.internal.ir.testing.RandomFunctions;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Remark;
import dev.weft.v1.RemarkKind;
import dev.weft.v1.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Random loop nests give the interpreter the same outcome after the passes as before. */
class RandomLoopsTest {
    private static final int FIRST_SEED = Integer.getInteger("weft.seed", 0);
    private static final int SEEDS = Integer.getInteger("weft.seeds", 50);

    @ParameterizedTest
    @CsvSource({
        "x86-64, O2, false",
        "znver5, O3, false",
        "znver3, O3, true",
        "cortex-a55, O3, true",
        "sifive-u74, O2, true"
    })
    void theWholeStage(String profile, String level, boolean forced) {
        Settings.Builder settings = PassFileTests.settings(BuiltInProfiles.get(profile)).toBuilder();
        settings.getOptionsBuilder().setLevel(OptimizationLevel.valueOf("OPTIMIZATION_LEVEL_" + level));
        for (String name : forced ? LoopStage.PASSES.names() : List.<String>of()) {
            settings.getPlanBuilder()
                    .addPasses(PassSetting.newBuilder().setName(name).setMode(PassMode.PASS_MODE_FORCED));
        }
        check(module -> {
            Function function = module.function("f");
            LoopStage.PASSES.run(function, new PassContext(settings.build(), module, function, new PassTimes()));
        });
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "tree-vectorize!",
                "prefetch-loop-arrays!",
                "prefetch-indirect!",
                "unroll-loops!",
                "version-loops!",
                "predicate-loops!",
                "loop-interchange!",
                "live-range-shrinkage!"
            })
    void eachPassThatIsSeldomReachedOtherwise(String pass) {
        Settings settings = PassFileTests.settings(BuiltInProfiles.get("znver3"));
        List<Remark> remarks = new ArrayList<>();
        check(module -> remarks.addAll(PassFileTests.apply(
                module, LoopStage.PASSES, settings, List.of("loop-rotate", "licm", "loop-if-convert!", pass))));
        assertTrue(pass.contains("interchange")
                || remarks.stream()
                        .anyMatch(remark -> pass.startsWith(remark.getPass())
                                && remark.getKind() == RemarkKind.REMARK_KIND_APPLIED));
    }

    static List<String> passes() {
        return LoopStage.PASSES.names();
    }

    /** Alone, so that no later pass can hide a fault, and on loops that are not rotated. */
    @ParameterizedTest
    @MethodSource("passes")
    void eachPassByItself(String pass) {
        Settings settings = PassFileTests.settings(BuiltInProfiles.get("znver3"));
        check(SEEDS / 4, module -> PassFileTests.apply(module, LoopStage.PASSES, settings, List.of(pass + "!")));
    }

    private static void check(Consumer<Module> transformation) {
        check(SEEDS, transformation);
    }

    private static void check(int seeds, Consumer<Module> transformation) {
        for (int seed = FIRST_SEED; seed < FIRST_SEED + seeds; seed++) {
            Module module = seed % 3 == 0 ? RandomFunctions.inSsaForm(seed) : RandomFunctions.oneLoop(seed);
            List<Interpreter.Outcome> expected = RandomFunctions.outcomes(module);
            assertTrue(
                    assertDoesNotThrow(
                            () -> {
                                transformation.accept(module);
                                return expected.equals(RandomFunctions.outcomes(module));
                            },
                            "seed " + seed),
                    "seed " + seed);
        }
    }
}
