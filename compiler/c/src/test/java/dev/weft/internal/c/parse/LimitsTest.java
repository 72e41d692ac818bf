package dev.weft.internal.c.parse;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.c.sema.Limits;
import dev.weft.v1.ParseResponse;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Large input below the limits compiles, and input beyond them gets one diagnostic. Neither overflows the stack. */
class LimitsTest {
    private static final int DEEP = Limits.NESTING - 10;
    private static final int FAR = 5 * Limits.NESTING;

    @TestFactory
    Stream<DynamicTest> largeInputCompiles() {
        return Map.of(
                        "a long sum", "int f(int x) { return x" + " + x".repeat(Limits.CHAIN - 1) + "; }",
                        "a long condition", "int f(int x) { return x" + " && x".repeat(5000) + "; }",
                        "else if", "int f(int x) { " + "if (x-- == 1) return x; else ".repeat(12_000) + "return 0; }",
                        "parentheses", "int f(int x) { return " + "(".repeat(DEEP) + "x" + ")".repeat(DEEP) + "; }",
                        "blocks", "void f(void) " + "{".repeat(DEEP) + "}".repeat(DEEP),
                        "labels", "void f(int x) { switch (x) " + numbered("case %d: ", 30_000) + "; }",
                        "a table", "int table[] = {" + "1,23,".repeat(500_000) + "};")
                .entrySet()
                .stream()
                .map(entry -> DynamicTest.dynamicTest(entry.getKey(), () -> {
                    ParseResponse response = Sources.parse(entry.getValue());
                    assertEquals(List.of(), response.getDiagnosticsList());
                    assertTrue(response.getUnitsCount() > 0);
                }));
    }

    @Test
    void hugeZeroedObjectsTakeNoRoom() {
        ParseResponse response = Sources.parse("""
                char zeros[1 << 30], sparse[1 << 30] = {1, [(1 << 30) - 1] = 2}, ranged[1L << 32] = {[0 ... 1L << 31] = 0};
                int f(int i) { char local[1 << 28] = {[77] = 1}; return local[i]; }
                """);
        assertEquals(List.of(), response.getDiagnosticsList());
        assertTrue(response.getSerializedSize() < 2000, () -> response.getSerializedSize() + " bytes");
    }

    @Test
    void whatDoublesAtEachStepMeetsALimit() {
        StringBuilder types = new StringBuilder("typedef int t0;");
        StringBuilder data =
                new StringBuilder("const struct s0 { char c[4096]; } v0 = {\"" + "x".repeat(4000) + "\"};");
        for (int i = 0; i < 40; i++) {
            types.append("typedef void (*t%2$d)(t%1$d, t%1$d);".formatted(i, i + 1));
            data.append("const struct s%2$d { struct s%1$d a, b; } v%2$d = {v%1$d, v%1$d};".formatted(i, i + 1));
        }
        assertBeyondALimit(types.toString());
        assertBeyondALimit(data.toString());
    }

    @TestFactory
    Stream<DynamicTest> inputBeyondALimitGetsOneError() {
        return Map.of(
                        "parentheses", "int x = " + "(".repeat(FAR),
                        "unary operators", "int x = " + "-~".repeat(FAR),
                        "sizeof", "int x = " + "sizeof ".repeat(FAR),
                        "blocks", "void f(void) " + "{".repeat(FAR),
                        "declarators", "int " + "(*".repeat(FAR),
                        "dimensions", "int a" + "[1]".repeat(FAR) + ";",
                        "structures", "struct {".repeat(FAR),
                        "initializers", "int x = " + "{".repeat(FAR),
                        "a sum", "int f(int x) { return x" + "+x".repeat(Limits.CHAIN + 1),
                        "a range", "char a[] = {[0 ... 1L << 40] = 1};")
                .entrySet()
                .stream()
                .map(entry -> DynamicTest.dynamicTest(entry.getKey(), () -> assertBeyondALimit(entry.getValue())));
    }

    private static void assertBeyondALimit(String text) {
        ParseResponse response = Sources.parse(text);
        assertEquals(1, response.getDiagnosticsCount());
        String message = response.getDiagnostics(0).getMessage();
        assertTrue(message.contains("exceeds the limit of"), message);
    }

    private static String numbered(String format, int count) {
        return IntStream.range(0, count).mapToObj(format::formatted).collect(Collectors.joining());
    }
}
