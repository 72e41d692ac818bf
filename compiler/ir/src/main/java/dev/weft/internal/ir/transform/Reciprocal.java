package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.math.BigInteger;
import java.util.function.LongFunction;

/**
 * A scaled reciprocal (Granlund and Montgomery, "Division by Invariant Integers using Multiplication", 1994):
 * floor(x * factor / 2^shift) is the quotient, or one less than it if x is negative.
 */
public record Reciprocal(BigInteger factor, int shift) {

    /** The smallest that is exact for all magnitudes of up to that many bits, and shifts by at least so much. */
    public static Reciprocal of(long divisor, int bits, int minimumShift) {
        BigInteger unsigned = new BigInteger(Long.toUnsignedString(divisor));
        for (int shift = minimumShift; ; shift++) {
            BigInteger power = BigInteger.ONE.shiftLeft(shift);
            BigInteger factor = power.divide(unsigned).add(BigInteger.ONE);
            if (factor.multiply(unsigned).subtract(power).shiftLeft(bits).compareTo(power) <= 0) {
                return new Reciprocal(factor, shift);
            }
        }
    }

    /**
     * Applies it to a number, or to each lane, by a high product. The shift must be no less than their width.
     *
     * @param constant makes an operand of the dividend's type
     */
    public Value times(Value dividend, boolean signed, Builder builder, LongFunction<Value> constant) {
        int width = dividend.type().element().bits();
        int count = shift - width;
        Value high = builder.binary(signed ? Op.SMULH : Op.UMULH, dividend, constant.apply(factor.longValue()));
        if (signed && factor.bitLength() == width) {
            high = builder.binary(Op.ADD, high, dividend);
        } else if (factor.bitLength() > width) {
            // The factor's top bit adds the dividend once more; halving first keeps the sum within the word.
            Value half = builder.binary(Op.LSHR, builder.binary(Op.SUB, dividend, high), constant.apply(1));
            high = builder.binary(Op.ADD, half, high);
            count--;
        }
        return count == 0 ? high : builder.binary(signed ? Op.ASHR : Op.LSHR, high, constant.apply(count));
    }
}
