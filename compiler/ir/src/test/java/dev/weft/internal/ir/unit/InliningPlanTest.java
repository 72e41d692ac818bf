package dev.weft.internal.ir.unit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.Relocation;
import dev.weft.v1.Settings;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which calls the plan flags, for a callee of a given size and kind. */
class InliningPlanTest {
    private static boolean isInlined(
            String symbol, String attributes, String body, int calls, CodeOptions.Builder options) {
        Module module = IrParser.parse(
                "test.ir",
                "function @g " + symbol + " (ptr %p) " + attributes + " {\nb0:\n" + body + "  return\n}\n"
                        + "function @f (ptr %p) {\nb0:\n" + "  call @g, %p\n".repeat(calls) + "  return\n}\n");
        InliningPlan.mark(module, Settings.newBuilder().setOptions(options).build());
        assertFalse(module.function("g").entry().instructions().stream().anyMatch(value -> value.has(Flag.INLINE)));
        return module.function("f").entry().first().has(Flag.INLINE);
    }

    private static CodeOptions.Builder at(String level) {
        return CodeOptions.newBuilder().setLevel(OptimizationLevel.valueOf("OPTIMIZATION_LEVEL_" + level));
    }

    @ParameterizedTest
    @CsvSource({
        "'', '', 5, 2, O2, true", "'', '', 50, 1, O2, false", "'', [inline_hint], 50, 2, O2, true",
        "[internal], '', 500, 1, O2, true", "[internal], '', 500, 2, O2, false", "'', '', 10, 2, OS, false",
        "'', '', 1, 1, O0, false", "'', [always_inline], 500, 2, O0, true", "[internal], [no_inline], 1, 1, O2, false",
        "[weak], '', 1, 1, O2, false",
    })
    void weighsTheCallee(String symbol, String attributes, int size, int calls, String level, boolean inlined) {
        assertEquals(inlined, isInlined(symbol, attributes, "  store %p, i32 0\n".repeat(size), calls, at(level)));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "%0 = va_stack ptr",
                "%0 = call i32 @setjmp, %p [returns_twice]",
                "%0 = alloca ptr i64 8 [imm 16]"
            })
    void leavesABodyThatNeedsItsOwnFrame(String instruction) {
        assertFalse(isInlined("[internal]", "", "  " + instruction + "\n", 1, at("O2")));
    }

    @Test
    void neverFlagsACycle() {
        assertTrue(isInlined("", "[always_inline]", "  call @g, %p\n", 1, at("O2")));
    }

    @Test
    void leavesWhatAnotherObjectMayReplace() {
        assertFalse(isInlined("", "", "", 1, at("O2").setRelocation(Relocation.RELOCATION_PIC)));
        assertTrue(isInlined("[hidden]", "", "", 1, at("O2").setRelocation(Relocation.RELOCATION_PIC)));
    }
}
