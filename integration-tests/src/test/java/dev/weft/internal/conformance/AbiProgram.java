package dev.weft.internal.conformance;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.IntStream;

/**
 * Generates a C file of random types and signatures that is compiled twice, by two compilers. Each half defines all the
 * functions under the prefix {@code SELF}, and calls those under {@code OTHER}; both sides check every value.
 *
 * <p>Types are kept small, and argument lists long, since it is at the last registers that ABIs have their corners.
 */
final class AbiProgram {
    private static final int AGGREGATES = 24;
    private static final int FUNCTIONS = 40;
    private static final int MAX_LEAVES = 12;

    private static final String PROLOGUE = """
            #include <stdarg.h>
            #define JOIN(a, b) a##b
            #define NAME(side, name) JOIN(side, name)
            #define BITS(n) ((unsigned __int128)((n) * 0x9e3779b97f4a7c15u) << 64 | (n) * 0xc2b2ae3d27d4eb4fu)
            #define REAL(n) ((n) / 3.0L)
            #define CHECK(type, name, n) do { type expected; set_##type(&expected, n); \\
                if (!same_##type(&name, &expected)) fail(__func__, #name); } while (0)
            void fail(const char *function, const char *name);
            """;

    /** A type, and for each scalar in it the suffix that reaches it and the format of a value for it. */
    private record Shape(String name, Map<String, String> leaves, int bits, boolean promoted) {}

    private final Random random;
    private final StringBuilder text = new StringBuilder(PROLOGUE);
    private final List<Shape> shapes = new ArrayList<>();
    private final List<Shape> integers = new ArrayList<>();
    private final List<Shape> common = new ArrayList<>();

    private AbiProgram(long seed) {
        random = new Random(seed * 0x9e3779b97f4a7c15L);
    }

    static String generate(long seed) {
        AbiProgram program = new AbiProgram(seed);
        program.scalars();
        for (int i = 0; i < AGGREGATES; i++) {
            program.aggregate();
        }
        StringBuilder calls = new StringBuilder();
        for (int i = 0; i < FUNCTIONS; i++) {
            program.function("f" + i);
            calls.append("  call_f" + i + "();\n");
        }
        return program.text + "void NAME(SELF, run)(void) {\n" + calls + "}\n";
    }

    private void scalars() {
        List<String> widths = List.of("char", "short", "int", "long", "__int128");
        for (int i = 0; i < widths.size(); i++) {
            for (String sign : List.of("signed ", "unsigned ")) {
                integers.add(define(sign + widths.get(i), "", Map.of("", "BITS(%s)"), 8 << i, i < 2));
            }
        }
        integers.add(define("_Bool", "", Map.of("", "(%s) & 1"), 1, true));
        common.addAll(List.of(integers.get(0), integers.get(4), integers.get(6)));
        define("void *", "", Map.of("", "(void *)(long)BITS(%s)"), 0, false);
        for (String real : List.of("float", "double", "long double")) {
            Shape shape = define(real, "", Map.of("", "REAL(%s)"), 0, real.equals("float"));
            common.addAll(Collections.nCopies(real.startsWith("long") ? 0 : 3, shape));
            define("_Complex " + real, "", Map.of("", "REAL(%1$s) + (%1$s) * 1.0i"), 0, false);
        }
        define("_Complex int", "", Map.of("", "(int)(%1$s) + (int)(%1$s) * 3i"), 0, false);
        vector("char", 4, 4);
        vector("short", 4, 8);
        vector("float", 2, 8);
        vector("float", 4, 16);
        vector("long", 2, 16);
    }

    private void vector(String lane, int lanes, int bytes) {
        Map<String, String> leaves = new LinkedHashMap<>();
        IntStream.range(0, lanes).forEach(i -> leaves.put("[" + i + "]", "(%s) & 127"));
        define(lane, " __attribute__((vector_size(" + bytes + ")))", leaves, 0, false);
    }

    private void aggregate() {
        boolean union = random.nextInt(6) == 0;
        int count = random.nextInt(12) == 0 ? 0 : 1 + random.nextInt(1 + random.nextInt(4));
        StringBuilder body = new StringBuilder();
        Map<String, String> leaves = new LinkedHashMap<>();
        for (int i = 0; i < count; i++) {
            Map<String, String> added = new LinkedHashMap<>();
            body.append(member("m" + i, added));
            if (!union || leaves.isEmpty()) {
                leaves.putAll(added);
            }
        }
        String attribute = switch (random.nextInt(12)) {
            case 0, 1 -> " __attribute__((packed))";
            case 2 -> " __attribute__((aligned(16)))";
            default -> "";
        };
        if (leaves.size() <= MAX_LEAVES) {
            define((union ? "union {" : "struct {") + body + " }" + attribute, "", leaves, 0, false);
        }
    }

    private String member(String name, Map<String, String> leaves) {
        int kind = random.nextInt(10);
        if (kind < 2) {
            Shape base = pick(integers);
            int width = 1 + random.nextInt(base.bits);
            leaves.put("." + name, base.leaves.get(""));
            return " " + base.name + " " + name + " : " + width + ";" + (random.nextInt(8) == 0 ? " int : 0;" : "");
        }
        Shape type = pick(random.nextBoolean() ? common : shapes);
        int length = kind == 2 ? 1 + random.nextInt(4) : 1;
        for (int i = 0; i < length; i++) {
            String path = "." + name + (kind == 2 ? "[" + i + "]" : "");
            type.leaves.forEach((inner, value) -> leaves.put(path + inner, value));
        }
        return " " + type.name + " " + name + (kind == 2 ? "[" + length + "];" : ";");
    }

    private Shape define(String specifier, String attribute, Map<String, String> leaves, int bits, boolean promoted) {
        Shape shape = new Shape("T" + shapes.size(), leaves, bits, promoted);
        shapes.add(shape);
        StringBuilder set = new StringBuilder();
        StringBuilder same = new StringBuilder("1");
        int number = 0;
        for (Map.Entry<String, String> leaf : leaves.entrySet()) {
            set.append(" (*p)" + leaf.getKey() + " = " + leaf.getValue().formatted("n + " + number++) + ";");
            same.append(" && (*p)%1$s == (*q)%1$s".formatted(leaf.getKey()));
        }
        text.append("""
                typedef %2$s %1$s%3$s;
                static __attribute__((noinline)) void set_%1$s(%1$s *p, unsigned long n) {%4$s }
                static __attribute__((noinline)) int same_%1$s(%1$s *p, %1$s *q) { return %5$s; }
                """.formatted(shape.name, specifier, attribute, set, same));
        return shape;
    }

    private void function(String name) {
        String result = anyShape().name;
        int count = 1 + random.nextInt(14);
        int named = random.nextInt(3) == 0 ? 1 + random.nextInt(count) : count;
        StringJoiner parameters = new StringJoiner(", ", "(", named < count ? ", ...)" : ")");
        StringJoiner arguments = new StringJoiner(", ");
        StringBuilder callee = new StringBuilder();
        StringBuilder caller = new StringBuilder();
        for (int i = 0; i < count; i++) {
            Shape type = anyShape();
            while (named < count && i >= named - 1 && type.promoted) {
                type = anyShape();
            }
            if (i < named) {
                parameters.add(type.name + " a" + i);
            } else {
                callee.append(i == named ? "  va_list list; va_start(list, a" + (named - 1) + ");\n" : "");
                callee.append("  %1$s a%2$d = va_arg(list, %1$s);\n".formatted(type.name, i));
            }
            callee.append("  CHECK(%s, a%d, %d);\n".formatted(type.name, i, 16 * i + 1));
            caller.append("  %1$s a%2$d; set_%1$s(&a%2$d, %3$d);\n".formatted(type.name, i, 16 * i + 1));
            arguments.add("a" + i);
        }
        text.append("""
                %1$s NAME(SELF, %2$s)%3$s {
                %4$s  %1$s result; set_%1$s(&result, 999); return result;
                }
                %1$s NAME(OTHER, %2$s)%3$s;
                static void call_%2$s(void) {
                %5$s  %1$s result = NAME(OTHER, %2$s)(%6$s);
                  CHECK(%1$s, result, 999);
                }
                """.formatted(result, name, parameters, callee, caller, arguments));
    }

    private Shape anyShape() {
        return pick(random.nextInt(3) == 0 ? common : shapes);
    }

    private Shape pick(List<Shape> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
