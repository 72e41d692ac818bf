package dev.weft.internal.loop.shrink;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.interpret.Interpreter;
import dev.weft.internal.ir.testing.PassFileTests;
import dev.weft.internal.ir.testing.RandomFunctions;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.internal.loop.LoopStage;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Settings;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Five values from calls, summed in an order that keeps them all live. */
class ShrinkingExampleTest {
    private static final String EXAMPLE = """
            function @f () -> i32 {
            entry:
              %x = call i32 @next
              %y = call i32 @next
              %u = call i32 @next
              %v = call i32 @next
              %w = call i32 @next
              %a = OP i32 %y, %x [nsw]
              %b = OP i32 %a, %v
              %c = OP i32 %b, %u
              %d = OP i32 %c, %w
              return %d
            }
            """;

    @ParameterizedTest
    @CsvSource({
        "add, 4, x y u v w a b c d, 123454321",
        "add, 5, x y a u b v c w d, 121212121",
        "add, 1, x y a u v b c w d, 121232121",
        "sub, 7, x y a u b v c w d, 1121212121"
    })
    void orderAndPressureAfterEachInstruction(String op, long steps, String order, String pressures) {
        String text = EXAMPLE.replace("OP", op);
        Module module = IrParser.parse("example", text);
        Settings.Builder settings = PassFileTests.settings(BuiltInProfiles.get("x86-64")).toBuilder();
        settings.getPlanBuilder()
                .addPasses(PassSetting.newBuilder()
                        .setName("live-range-shrinkage")
                        .setMode(PassMode.PASS_MODE_FORCED)
                        .putParameters("steps", steps));
        PassFileTests.apply(module, LoopStage.PASSES, settings.build(), List.of("live-range-shrinkage"));
        List<Value> body = module.function("f").entry().instructions().stream()
                .filter(Liveness::isTracked)
                .toList();
        Liveness liveness = new Liveness(module.function("f"));
        assertEquals(
                order,
                body.stream().map(Value::name).filter(name -> !name.isEmpty()).collect(Collectors.joining(" ")));
        assertEquals(
                pressures,
                body.stream().map(value -> "" + liveness.after(value).size()).collect(Collectors.joining()));
        assertEquals(Interpreter.run(IrParser.parse("example", text), "f"), Interpreter.run(module, "f"));
    }

    @Test
    void pressureNeverRisesOnRandomPrograms() {
        Settings settings = PassFileTests.settings(BuiltInProfiles.get("x86-64"));
        for (int seed = 0; seed < 100; seed++) {
            Module module = RandomFunctions.inSsaForm(seed);
            Pressure before = new Liveness(module.function("f")).peak();
            PassFileTests.apply(module, LoopStage.PASSES, settings, List.of("live-range-shrinkage!"));
            assertFalse(new Liveness(module.function("f")).peak().exceeds(before), "seed " + seed);
        }
    }
}
