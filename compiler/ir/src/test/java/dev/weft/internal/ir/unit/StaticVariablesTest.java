package dev.weft.internal.ir.unit;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.text.IrParser;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What each use of a static variable leaves known about it. */
class StaticVariablesTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "%0 = load i32 @v; READ_ONLY", "memcpy %p, @v, 4; READ_ONLY", "store @v, i32 1; UNEXPOSED",
                        "memset @v, 0, 4; UNEXPOSED",
                "store %p, @v; ''", "call @g, @v; ''", "%0 = load i32 @v [volatile]; ''", "%0 = bitcast i64 @v; ''",
            })
    void marksTheVariableAndItsUses(String use, String trait) {
        Module module = IrParser.parse(
                "test.ir",
                "variable @v [internal size 4 align 4]\nfunction @f (ptr %p) {\nb0:\n  " + use + "\n  return\n}\n");
        StaticVariables.mark(module);
        Symbol symbol = module.variable("v").symbol();
        assertEquals(
                trait, symbol.traits().stream().skip(1).map(Symbol.Trait::name).collect(Collectors.joining()));
        assertEquals(symbol, module.function("f").address(symbol).symbol());
    }
}
