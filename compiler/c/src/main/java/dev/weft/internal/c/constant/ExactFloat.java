package dev.weft.internal.c.constant;

import dev.weft.internal.c.ast.Expression.FloatConstant;
import dev.weft.internal.c.type.FloatFormat;
import dev.weft.internal.c.type.Type;
import java.math.BigInteger;

/**
 * A floating-point value of unbounded precision. Operations are exact, or keep a sticky bit far below any format's
 * precision, so that {@link #encode} rounds just once: to nearest, ties to even.
 *
 * @param significand with the exponent, the magnitude of a finite number; for a NaN, its fraction aligned to 112 bits
 */
public record ExactFloat(Kind kind, boolean negative, BigInteger significand, int exponent) {
    private static final int NAN_BITS = 112;
    private static final int QUOTIENT_BITS = 120;

    /** The classes of values. Zero is finite. */
    public enum Kind {
        FINITE,
        INFINITE,
        NAN
    }

    public static ExactFloat of(BigInteger integer) {
        return scaled(integer, 0);
    }

    /** The number {@code integer * 2^exponent}. */
    public static ExactFloat scaled(BigInteger integer, int exponent) {
        return new ExactFloat(Kind.FINITE, integer.signum() < 0, integer.abs(), exponent);
    }

    public static ExactFloat infinity(boolean negative) {
        return new ExactFloat(Kind.INFINITE, negative, BigInteger.ZERO, 0);
    }

    /** A NaN with a payload in the low bits of the given format. */
    public static ExactFloat nan(FloatFormat format, BigInteger payload, boolean quiet) {
        int fraction = format.precision() - 1;
        BigInteger bits = payload.and(mask(fraction - 1));
        if (quiet || bits.signum() == 0) {
            bits = bits.setBit(quiet ? fraction - 1 : fraction - 2);
        }
        return new ExactFloat(Kind.NAN, false, bits.shiftLeft(NAN_BITS - fraction), 0);
    }

    public static ExactFloat of(FloatConstant constant) {
        FloatFormat format = constant.type().basic().floatFormat();
        BigInteger bits = BigInteger.valueOf(constant.highBits())
                .shiftLeft(64)
                .or(BigInteger.valueOf(constant.bits()).and(mask(64)));
        int fractionBits = format.precision() - 1;
        boolean negative = bits.testBit(format.signBit());
        int allOnes = (1 << format.exponentBits()) - 1;
        int biased = bits.shiftRight(format.storedBits()).intValue() & allOnes;
        BigInteger fraction = bits.and(mask(fractionBits));
        if (biased == allOnes) {
            return fraction.signum() == 0
                    ? infinity(negative)
                    : new ExactFloat(Kind.NAN, negative, fraction.shiftLeft(NAN_BITS - fractionBits), 0);
        }
        int exponent = Math.max(biased, 1) - format.maxExponent() - fractionBits;
        return new ExactFloat(Kind.FINITE, negative, biased == 0 ? fraction : fraction.setBit(fractionBits), exponent);
    }

    /** Rounds to a floating type. */
    public FloatConstant encode(Type type, int at) {
        FloatFormat format = type.basic().floatFormat();
        int fractionBits = format.precision() - 1;
        int allOnes = (1 << format.exponentBits()) - 1;
        int biased = allOnes;
        BigInteger digits = BigInteger.ZERO;
        if (kind == Kind.NAN) {
            digits = significand.shiftRight(NAN_BITS - fractionBits);
        } else if (isZero()) {
            biased = 0;
        } else if (kind == Kind.FINITE) {
            int leading = Math.max(exponent + significand.bitLength() - 1, format.minExponent());
            digits = shiftToNearest(significand, leading - fractionBits - exponent);
            if (digits.bitLength() > format.precision()) {
                digits = digits.shiftRight(1);
                leading++;
            }
            if (leading > format.maxExponent()) {
                digits = BigInteger.ZERO;
            } else {
                biased = digits.testBit(fractionBits) ? leading + format.maxExponent() : 0;
            }
        }
        digits = format == FloatFormat.X87 && biased != 0 ? digits.setBit(fractionBits) : digits.clearBit(fractionBits);
        BigInteger bits =
                BigInteger.valueOf(biased).shiftLeft(format.storedBits()).or(digits);
        if (negative) {
            bits = bits.setBit(format.signBit());
        }
        return new FloatConstant(type, bits.longValue(), bits.shiftRight(64).longValue(), at);
    }

    public boolean isZero() {
        return kind == Kind.FINITE && significand.signum() == 0;
    }

    public boolean isNan() {
        return kind == Kind.NAN;
    }

    public boolean isFinite() {
        return kind == Kind.FINITE;
    }

    public ExactFloat withSign(boolean minus) {
        return new ExactFloat(kind, minus, significand, exponent);
    }

    public ExactFloat negate() {
        return withSign(!negative);
    }

    /** This value after passing through an operation, which quiets a signalling NaN. */
    public ExactFloat quiet() {
        return isNan() ? new ExactFloat(kind, negative, significand.setBit(NAN_BITS - 1), 0) : this;
    }

    public ExactFloat add(ExactFloat other) {
        if (isNan() || other.isNan()) {
            return (isNan() ? this : other).quiet();
        }
        if (!isFinite() || !other.isFinite()) {
            return kind == other.kind && negative != other.negative ? invalid() : isFinite() ? other : this;
        }
        int common = Math.min(exponent, other.exponent);
        ExactFloat sum = scaled(signedAt(common).add(other.signedAt(common)), common);
        return sum.isZero() ? sum.withSign(negative && other.negative) : sum;
    }

    public ExactFloat subtract(ExactFloat other) {
        return add(other.isNan() ? other : other.negate());
    }

    public ExactFloat multiply(ExactFloat other) {
        boolean minus = negative != other.negative;
        if (isNan() || other.isNan()) {
            return (isNan() ? this : other).quiet();
        }
        if (!isFinite() || !other.isFinite()) {
            return isZero() || other.isZero() ? invalid() : infinity(minus);
        }
        return new ExactFloat(Kind.FINITE, minus, significand.multiply(other.significand), exponent + other.exponent);
    }

    public ExactFloat divide(ExactFloat other) {
        boolean minus = negative != other.negative;
        if (isNan() || other.isNan()) {
            return (isNan() ? this : other).quiet();
        }
        if (!isFinite()) {
            return other.isFinite() ? infinity(minus) : invalid();
        }
        if (!other.isFinite()) {
            return of(BigInteger.ZERO).withSign(minus);
        }
        if (other.isZero()) {
            return isZero() ? invalid() : infinity(minus);
        }
        int shift = Math.max(0, QUOTIENT_BITS + other.significand.bitLength() - significand.bitLength());
        BigInteger[] division = significand.shiftLeft(shift).divideAndRemainder(other.significand);
        BigInteger quotient = division[1].signum() == 0 ? division[0] : division[0].setBit(0);
        return new ExactFloat(Kind.FINITE, minus, quotient, exponent - other.exponent - shift);
    }

    /** Orders two values, neither of which is a NaN: -1, 0 or 1. */
    public int compare(ExactFloat other) {
        ExactFloat difference = subtract(other);
        return difference.isZero() || difference.isNan() ? 0 : difference.negative ? -1 : 1;
    }

    /** The integer part of a finite value. */
    public BigInteger truncate() {
        BigInteger magnitude = significand.shiftLeft(exponent);
        return negative ? magnitude.negate() : magnitude;
    }

    private BigInteger signedAt(int common) {
        BigInteger magnitude = significand.shiftLeft(exponent - common);
        return negative ? magnitude.negate() : magnitude;
    }

    private static ExactFloat invalid() {
        return nan(FloatFormat.QUAD, BigInteger.ZERO, true);
    }

    private static BigInteger shiftToNearest(BigInteger value, int right) {
        BigInteger kept = value.shiftRight(right);
        boolean up = right > 0 && value.testBit(right - 1) && (value.getLowestSetBit() < right - 1 || kept.testBit(0));
        return up ? kept.add(BigInteger.ONE) : kept;
    }

    private static BigInteger mask(int bits) {
        return BigInteger.ONE.shiftLeft(bits).subtract(BigInteger.ONE);
    }
}
