package dev.weft.internal.pipelining;

import java.util.List;
import java.util.Random;
import java.util.function.Function;

/**
 * Generates loops for driver.c: recurrences in registers and through memory, aliasing, conditions, long strides, values
 * used afterwards, and counters that wrap. Integers are unsigned and reals stay within [-1, 1], so every result is
 * defined.
 */
final class RandomLoops {
    /** Each runs n times, with i going through 0 to n - 1 in some order; k is the counter, if there is another. */
    private static final List<String> HEADS = List.of(
            "for (long i = 0; i < n; i++) { word k = i;",
            "for (int i = 0; i < (int)n; i++) { word k = i;",
            "for (long i = n - 1; i >= 0; i--) { word k = i;",
            "for (unsigned i = n; i-- > 0;) { word k = i;",
            "for (long k = 1; k <= n; k++) { long i = k - 1;",
            "long i = -1; for (long k = 0; k < 3 * n - 1; k += 3) { i++;",
            "long i = -1; for (unsigned k = -20u; k != (unsigned)n - 20u; k++) { i++;",
            "long i = -1; for (unsigned k = 0x7ffffff0; k != 0x7ffffff0 + (unsigned)n; k++) { i++;",
            "long i = -1; for (word k = -1ul - n; k < -1ul; k++) { i++;",
            "long i = -1; for (int k = -2147483647 - 1; k < -2147483647 - 1 + (int)n; k++) { i++;",
            "long i = n; for (unsigned k = 2 * n; k > 0; k -= 2) { i--;",
            "long i = -1; for (unsigned char k = 200; k != (unsigned char)(200 + n); k++) { i++;",
            "long i = -1; int by = n % 3 + 1; for (int k = 0; k < n * by; k += by) { i++;",
            "long i = -1; word by = n % 5 + 1; for (word k = -1ul - n * by; k < -1ul; k += by) { i++;",
            "long i = -1; long by = n % 4 + 1; for (long k = n * by - 1; k >= 0; k -= by) { i++;",
            "long i = -1; unsigned by = n % 2 * 6 - 3; for (unsigned k = 90; k != 90 + (unsigned)n * by; k += by) { i++;",
            "long i = -1; for (short k = 32767 - n; k < edge[0] % 2 + 32766l; k++) { i++;",
            "long i = -1; for (unsigned char k = 250; k > 250 - n; k--) { i++;",
            "long i = -1; for (signed char k = 100; k != (signed char)(100 + 3 * n); k += 3) { i++;",
            "long by = n % 4 - 1; word *at = p + n; for (long i = 0; i < n; i++, at += by / 2 - (by < 0)) { word k = *at += i;",
            "long i = -1; for (int k = -5, j = 3 * n - 6; k < j; k += 2, j--) { i++;",
            "long i = -1; for (long k = 9 + 2 * n - 1, j = 9; k >= j; k--, j++) { i++;",
            "long i = -1; for (const word *at = edge, *to = edge + n; at < to; at++, to--) { i++; word k = *at ^ *to;",
            "for (unsigned i = 0; i < (word)n; i++) { word k = i;",
            "long i = -1; for (word k = 0; k < 4 * (word)n; k += 4) { i++;",
            "long i = -1; for (unsigned k = 1; k <= (unsigned)n; k++) { i++;",
            "long i = -1; for (unsigned k = n ? -1 : 9; k == -1u || k < 2 * n - 1; k += 2) { i++;",
            "for (const word *at = edge; at != edge + n; at++) { long i = at - edge; word k = *at;");

    private static final List<String> WORD_LEAVES = List.of(
            "a",
            "b",
            "d",
            "(word)k",
            "(word)i",
            "p[@]",
            "p[@]",
            "q[@]",
            "(word)w[@]",
            "(word)c[@]",
            "edge[i]",
            "edge[i + 1]",
            "edge[i + 3]",
            "q[c[i] & 63]",
            "(word)(long)(s * 100)",
            "0x9e3779b97f4a7c15ul",
            "grid[@ + 16][0]",
            "p[2]");
    private static final List<String> WORD_FORMS = List.of(
            "(W + W)",
            "(W - W)",
            "(W ^ W)",
            "(W * W)",
            "(W >> 7)",
            "(W << 3)",
            "(W | 5)",
            "(W & 255)",
            "q[(unsigned)(W >> 9 & 31) + 7]",
            "(a >= d ? a - d : a)",
            "(W + (a < b))",
            "(word)(unsigned)W",
            "(a < b ? a + W : b)",
            "(W / (b | 1))");
    private static final List<String> REAL_LEAVES =
            List.of("s", "t", "x[@]", "x[@]", "y[@]", "0.375", "((int)(a & 255) * 0.00390625)");
    private static final List<String> REAL_FORMS =
            List.of("(R * R)", "((R + R) * 0.5)", "(R * 0.75 - R * 0.25)", "(s < t ? s : t)", "(R / 3)");
    private static final List<String> STATEMENTS = List.of(
            "a = W;",
            "b += W;",
            "d = b; b = a; a = W;",
            "{ word old = a; a = d; d = old; }",
            "d = k;",
            "p[@] = W;",
            "p[@] = W;",
            "q[@] = W;",
            "w[@] = W;",
            "c[@] = W;",
            "q[a & 7] += W;",
            "grid[@ + 16][0] = W;",
            "grid[@ + 16][1] += grid[@ + 16][90];",
            "if (W & 1) b = a;",
            "if (W & 2) p[@] = W;",
            "if (x[@] > R) y[@] = R; else if (c[@] < 90) w[@] += W;",
            "if (c[i] & 1 || s < t) { q[e & 63] = W; e++; }",
            "if (i + 9 < n) b += edge[i + 12] + c[(unsigned char)edge[i + 11] / 2];",
            "s = R;",
            "t = s; s = R;",
            "x[@] = R;",
            "x[@] = R;",
            "y[@] = R;");

    /** Loops of j inside that of i, which run at most 9 times, and what they sum up in u and v. */
    private static final List<String> INNER_HEADS = List.of(
            "for (long j = 0; j < n % 10; j++)",
            "for (int j = (int)n % 8; j >= 0; j--)",
            "for (long j = 1; j <= n / 16; j++)",
            "for (long j = 0; j < (i & 7); j++)");

    private static final List<String> INNER_STATEMENTS = List.of(
            "u = u * 5 + q[(long)i + j];",
            "u = (u ^ q[15 * j + (long)i]) * w[j];",
            "u = (u >> 3) * q[2 * (long)i - j] + k;",
            "u = u * c[q[j] & 63] + j;",
            "v = v * 0.5 + y[(long)i + j] * y[j] * 0.5;",
            "{ v = (v - y[j]) * 0.5; u += q[j]; }");
    private static final List<String> AFTER_INNER = List.of(
            "p[@] = u;",
            "x[@] = v;",
            "p[140 - (long)i] += u; x[@] = v;",
            "a = a * 3 + u; s = (s + v) * 0.5;",
            "q[@] = u;");

    private final Random random;

    private RandomLoops(long seed) {
        random = new Random(seed);
    }

    static String file(long seed, int count) {
        return file(seed, count, RandomLoops::statements);
    }

    /** Loops whose body is another loop, with some work before and after it. */
    static String nests(long seed, int count) {
        return file(seed, count, RandomLoops::innerLoop);
    }

    private static String file(long seed, int count, Function<RandomLoops, String> body) {
        RandomLoops generator = new RandomLoops(seed);
        StringBuilder text = new StringBuilder("typedef unsigned long word;\nextern word grid[][100];\n");
        StringBuilder table = new StringBuilder("__typeof__(loop0) *const loops[] = {");
        for (int number = 0; number < count; number++) {
            text.append(generator.loop(number, body.apply(generator)));
            table.append("loop").append(number).append(", ");
        }
        return text.append(table).append("0};\n").toString();
    }

    private String statements() {
        StringBuilder text = new StringBuilder();
        for (int statements = 1 + random.nextInt(4); statements > 0; statements--) {
            text.append("\n    ").append(expand(pick(STATEMENTS), 3));
        }
        return text.toString();
    }

    private String innerLoop() {
        String before = pick(List.of("word u = 1;", "word u = k;", "word u = p[@];", "word u = W; w[@] = u;"));
        return expand(
                String.join(
                        "\n    ",
                        "",
                        before + " double v = 0.25;",
                        pick(INNER_HEADS),
                        pick(INNER_STATEMENTS),
                        pick(AFTER_INNER)),
                1);
    }

    private String loop(int number, String body) {
        String parameters = "long n, word *# p, word *# q, unsigned *# w, unsigned char *# c, double *# x, double *# y";
        StringBuilder text = new StringBuilder("word loop" + number + "(")
                .append(parameters.replace("#", number % 2 == 0 ? "restrict" : ""))
                .append(", const word *edge) {\n  word a = n, b = 3, d = 7, e = 0;\n  double s = 0.5, t = -0.25;\n  ")
                .append(pick(HEADS))
                .append(body);
        String result = pick(List.of("0", "a", "a + 3 * b + 5 * d + (long)(s * 1e9) + (long)(t * 1e6)"));
        return text.append("\n  }\n  return ").append(result).append(";\n}\n").toString();
    }

    /** Replaces W by a word, R by a real and @ by a subscript. */
    private String expand(String form, int depth) {
        StringBuilder text = new StringBuilder();
        for (char symbol : form.toCharArray()) {
            boolean leaf = depth == 0 || random.nextInt(3) == 0;
            switch (symbol) {
                case 'W' -> text.append(expand(pick(leaf ? WORD_LEAVES : WORD_FORMS), depth - 1));
                case 'R' -> text.append(expand(pick(leaf ? REAL_LEAVES : REAL_FORMS), depth - 1));
                case '@' ->
                    text.append(random.nextInt(6) == 0 ? "2 * (long)i + " : "(long)i + ")
                            .append(random.nextInt(9) - 4);
                default -> text.append(symbol);
            }
        }
        return text.toString();
    }

    private String pick(List<String> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    /** A core that nobody would build, on top of a generic profile. */
    static String profile(long seed, String base) {
        Random random = new Random(seed);
        StringBuilder text = new StringBuilder("version: 1\nextends: " + base + "\n")
                .append("core: {issue-width: " + (1 + random.nextInt(4)) + ", in-order: true, in-order-completion: ")
                .append(random.nextBoolean() + "}\n")
                .append("units: {u0: 1, u1: 2, u2: " + (1 + random.nextInt(3)) + "}\n")
                .append("pipeline: {modulo-sched: {max-unroll: " + (1 + random.nextInt(8)) + "}}\ninstructions:\n");
        for (String name : List.of(
                "int-alu",
                "int-shift",
                "int-multiply-64",
                "load",
                "store",
                "float-load",
                "float-add-64",
                "float-multiply-64")) {
            text.append("  " + name + ": {latency: " + random.nextInt(12) + ", uses: {u" + random.nextInt(3) + ": ")
                    .append((random.nextInt(4) == 0 ? 2 : 1) + "}}\n");
        }
        return text.toString();
    }
}
