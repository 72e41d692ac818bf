package dev.weft.internal.conformance;

import java.util.List;
import java.util.Locale;
import java.util.Random;

/**
 * Generates loops for vectors.h that a vectorizer can take: mixed widths, strides in both directions, conditions,
 * reductions and recurrences. Each expression knows a bound on its size, so that no signed operation overflows.
 */
final class RandomVectorLoops {
    private static final int INT_BITS = 31;

    /** C text, and the bits of its magnitude; above 31 it is unsigned. */
    private record Term(String text, int bits) {}

    private record Element(String name, int bytes) {}

    private static final List<Element> ELEMENTS = List.of(
            new Element("unsigned char", 1),
            new Element("unsigned char", 1),
            new Element("signed char", 1),
            new Element("unsigned short", 2),
            new Element("short", 2),
            new Element("unsigned", 4),
            new Element("unsigned long", 8));

    private static final List<String> HEADS = List.of(
            "for (long i = 0; i < n; i++)",
            "for (int i = 0; i < n; i++)",
            "for (long i = 0; i < n; i++)",
            "for (long i = n - 1; i >= 0; i--)");

    /** Forms of X and Y whose result is no larger than they are, but for a bit. */
    private static final List<String> FORMS = List.of(
            "(X + Y)",
            "(X - Y)",
            "(X ^ Y)",
            "(X & Y)",
            "(X | Y)",
            "(X >> 1)",
            "(X >> 7)",
            "(X >> 9)",
            "((X + Y + 1) >> 1)",
            "(X < Y ? X : Y)",
            "(X > Y ? X - Y : Y - X)",
            "(X - Y < 0 ? -(X - Y) : X - Y)",
            "(X + Y > 255 ? 255 : X + Y)",
            "(X + Y > 65535 ? 65535 : X + Y)",
            "(X - Y < 0 ? 0 : X - Y)",
            "(X < 0 ? 0 : X > 255 ? 255 : X)",
            "(X < -32768 ? -32768 : X > 32767 ? 32767 : X)",
            "(X >= 100 && Y != 0)",
            "((unsigned)X < (unsigned)Y)",
            "((X + Y) >> 1)",
            "(X >> 31)",
            "((signed char)X >> 3)",
            "({ int s = (short)X + (short)Y; s > 32767 ? 32767 : s < -32768 ? -32768 : s; })",
            "({ int s = (signed char)X - (signed char)Y; s < -128 ? -128 : s > 127 ? 127 : s; })",
            "((short)X * (short)Y >> 16)",
            "((short)X * 20001 >> 18)",
            "(int)((unsigned)(unsigned short)X * (unsigned short)Y >> 17)",
            "__builtin_popcount(X)",
            "__builtin_clz(X | 1)",
            "(X / D)",
            "(X / D)",
            "(X % D)",
            "((short)X / -D)");

    private static final List<String> DIVISORS = List.of("3", "7", "9", "10", "14", "255", "641", "32767", "40001");

    private static final List<String> WORD_FORMS = List.of(
            "((unsigned)X << 5 | (unsigned)X >> 27)",
            "__builtin_bswap32(X)",
            "((unsigned)X % 1000003)",
            "(unsigned)((unsigned long)((unsigned)X * 77777u) * (unsigned)Y >> 32)",
            "(unsigned)((long)(int)X * (int)Y >> 33)",
            "(unsigned)((long)(int)X * (int)Y >> 16)",
            "(unsigned)((int)X / D)",
            "((unsigned)X / D)",
            "(unsigned)__builtin_popcountl(X)",
            "(unsigned)((float)(unsigned)X * 0.75f)",
            "(unsigned)(int)((double)(unsigned)X * 0.25)",
            "(unsigned)(int)__builtin_floorf((short)X * 0.3f)",
            "(unsigned)(int)((float)(short)X * 0.25f)");

    private static final List<String> REDUCTIONS = List.of(
            "sum += X;",
            "sum += X;",
            "total += X;",
            "if (C) total += X;",
            "if (C) sum++;",
            "sum = X > sum ? X : sum;",
            "sum ^= X;",
            "total += (short)X;",
            "sum += (signed char)X;",
            "if (C) sum = k;",
            "sum &= C;",
            "all &= C;",
            "total = total * 3 + X;",
            "real += (short)X * 0.3f;",
            "total += last; last = X;");

    private final Random random;
    private Element out = ELEMENTS.get(0);
    private Element first = ELEMENTS.get(0);
    private Element second = ELEMENTS.get(0);
    private int stride;
    private int span;
    private int secondSpan;

    private RandomVectorLoops(long seed) {
        random = new Random(seed);
    }

    static String file(long seed, int count) {
        RandomVectorLoops generator = new RandomVectorLoops(seed);
        StringBuilder text = new StringBuilder("#include \"vectors.h\"\n");
        StringBuilder table = new StringBuilder("static const struct loop loops[] = {\n");
        for (int number = 0; number < count; number++) {
            generator.loop("loop" + number, text, table);
        }
        return text + table.toString() + "};\nint main(void) { return run_all(loops, " + count + "); }\n";
    }

    private void loop(String name, StringBuilder text, StringBuilder table) {
        first = pick(ELEMENTS);
        second = random.nextInt(3) == 0 ? pick(ELEMENTS) : first;
        out = random.nextInt(3) == 0 ? pick(ELEMENTS) : first;
        stride = pick(List.of(1, 1, 1, 1, 1, 2, 2, 3, 4, 8));
        span = 1;
        secondSpan = 1;
        int outStride = random.nextBoolean() && stride < 8 ? stride : 1;
        StringBuilder body = new StringBuilder();
        int kind = random.nextInt(6);
        for (int member = 0; kind < 4 && member < outStride; member++) {
            body.append(store("out[" + outStride + " * i + " + member + "]", outStride == 1));
        }
        body.append(kind < 3 ? "" : fill(pick(REDUCTIONS)));
        text.append(String.format(
                Locale.ROOT,
                """
                unsigned long %1$s(long n, void *%2$s v0, void *%2$s v1, void *%2$s v2, void *%2$s v3, int key) {
                  %3$s *out = v0; %4$s *a = v1; %5$s *b = v2, *half = v3;
                  unsigned char k = key; unsigned sum = 5, last = 1; unsigned long total = 9; float real = 0;
                  _Bool all = 1;
                  %6$s { %7$s }
                  return sum + 3 * total + (long)real + all;
                }
                """,
                name,
                random.nextInt(4) == 0 ? "" : "restrict",
                out.name(),
                first.name(),
                second.name(),
                pick(HEADS),
                body));
        table.append(String.format(
                Locale.ROOT,
                "  {%s, {%d, %d, %3$d}, {%d, %d, %d}, {%d, 1, %d}},%n",
                name,
                out.bytes(),
                outStride,
                first.bytes(),
                stride,
                span,
                second.bytes(),
                secondSpan));
    }

    private String store(String place, boolean mayBeConditional) {
        List<String> forms = List.of(
                "@ = X;",
                "@ = X;",
                "@ += X;",
                "if (C) @ = X;",
                "if (C) @ = X; else if (C) @ = b[i];",
                "if (i < n / 2) @ = half[i]; else @ = X;",
                "if (k & 1 && C) @ = X;");
        return fill(pick(mayBeConditional ? forms : forms.subList(0, 2))).replace("@", place);
    }

    private String fill(String form) {
        return form.replace("X", term(random.nextInt(4)).text())
                .replace("C", term(1).text() + pick(List.of(" > ", " <= ", " != ")) + leaf().text());
    }

    private Term term(int depth) {
        if (depth == 0) {
            return leaf();
        }
        Term left = term(depth - 1);
        Term right = term(random.nextInt(depth));
        int choice = random.nextInt(10);
        String form = choice == 0 ? pick(WORD_FORMS) : choice < 3 ? "(X * Y)" : pick(FORMS);
        int widest = Math.max(left.bits(), right.bits());
        int bits = choice == 0 ? INT_BITS + 1 : choice < 3 ? left.bits() + right.bits() : Math.max(16, widest + 2);
        boolean mayOverflow = choice != 0 && bits > INT_BITS;
        String text = "({ __auto_type x#= ZERO + " + left.text() + "; __auto_type y#= ZERO + " + right.text() + "; "
                + form.replace("D", pick(DIVISORS)).replace("X", "x#").replace("Y", "y#") + "; })";
        text = text.replace("#", Integer.toString(depth)).replace("ZERO", mayOverflow ? "0u" : "0");
        return new Term(text, Math.min(Long.SIZE, bits));
    }

    private Term leaf() {
        int choice = random.nextInt(12);
        if (choice < 5) {
            int offset = random.nextInt(Math.max(2, stride));
            span = Math.max(span, offset + 1);
            return new Term("a[" + stride + " * i + " + offset + "]", Byte.SIZE * first.bytes());
        } else if (choice < 9) {
            return new Term(choice == 8 ? "b[n - 1 - i]" : "b[i]", Byte.SIZE * second.bytes());
        }
        return new Term(pick(List.of("k", "k", "3", "(-100)", "181", "40000", "(short)i")), Short.SIZE);
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
