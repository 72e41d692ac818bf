package dev.weft.internal.c.constant;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.c.ast.Expression.FloatConstant;
import dev.weft.internal.c.type.BasicType;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The formats that Java has must give Java's results, bit for bit; the others are checked against known encodings. */
class ExactFloatTest {
    private static final double[] EDGES = {
        0.0,
        -0.0,
        1,
        -1,
        0.1,
        3,
        Double.MIN_VALUE,
        Double.MIN_NORMAL,
        Double.MAX_VALUE,
        Float.MAX_VALUE,
        Float.MIN_VALUE,
        Double.POSITIVE_INFINITY,
        Double.NEGATIVE_INFINITY,
        Double.NaN
    };

    @Test
    void arithmeticOnDoublesIsThatOfTheHardware() {
        Random random = new Random(1);
        for (int i = 0; i < 50_000; i++) {
            double a = sample(random);
            double b = random.nextBoolean() ? sample(random) : a * (0.5 + random.nextDouble());
            String operands = Double.toHexString(a) + ", " + Double.toHexString(b);
            assertEquals(a + b, rounded(exact(a).add(exact(b))), operands);
            assertEquals(a - b, rounded(exact(a).subtract(exact(b))), operands);
            assertEquals(a * b, rounded(exact(a).multiply(exact(b))), operands);
            assertEquals(a / b, rounded(exact(a).divide(exact(b))), operands);
            assertEquals(
                    (float) a,
                    Float.intBitsToFloat(
                            (int) exact(a).encode(BasicType.FLOAT, 0).bits()),
                    operands);
            assertEquals(a, rounded(ExactFloat.of(exact(a).encode(BasicType.LONG_DOUBLE_X87, 0))), operands);
            if (!Double.isNaN(a) && !Double.isNaN(b)) {
                assertEquals(a < b ? -1 : a > b ? 1 : 0, exact(a).compare(exact(b)), operands);
            }
        }
    }

    @Test
    void wideFormatsRoundToNearest() {
        ExactFloat third = exact(1).divide(exact(3));
        assertEquals(
                new FloatConstant(BasicType.LONG_DOUBLE_X87, 0xaaaaaaaaaaaaaaabL, 0x3ffd, 0),
                third.encode(BasicType.LONG_DOUBLE_X87, 0));
        assertEquals(
                new FloatConstant(BasicType.FLOAT128, 0x5555555555555555L, 0x3ffd555555555555L, 0),
                third.encode(BasicType.FLOAT128, 0));
    }

    private static double sample(Random random) {
        return switch (random.nextInt(3)) {
            case 0 -> EDGES[random.nextInt(EDGES.length)];
            case 1 -> Double.longBitsToDouble(random.nextLong());
            default -> Math.scalb((double) random.nextInt(), random.nextInt(400) - 200);
        };
    }

    private static ExactFloat exact(double value) {
        return ExactFloat.of(new FloatConstant(BasicType.DOUBLE, Double.doubleToRawLongBits(value), 0, 0));
    }

    private static double rounded(ExactFloat value) {
        return Double.longBitsToDouble(value.encode(BasicType.DOUBLE, 0).bits());
    }
}
