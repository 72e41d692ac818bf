package dev.weft.internal.dataflow.arithmetic;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.KnownBits;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.Reciprocal;
import dev.weft.internal.ir.transform.ValueNumbering;
import java.math.BigInteger;

/**
 * Replaces division by a constant with a multiplication by its {@link Reciprocal}, and a remainder with what is left
 * after multiplying back. All targets have 64-bit registers, so narrower numbers are widened and need no correction
 * step.
 */
public final class ConstantDivision {
    private static final int MAX_USERS = 32;

    private ConstantDivision() {}

    public static void run(Function function, PassContext context) {
        boolean changed = false;
        for (Block block : function.blocks()) {
            for (Value value : block) {
                if (isOnlyTestedForZero(value)) {
                    testDivisibility(value);
                } else if (value.op().isDivision() && value.isSpeculatable()) {
                    value.replaceWith(expand(value));
                    changed = true;
                } else if (value.is(Op.SREM) || value.is(Op.UREM)) {
                    shareQuotient(value);
                }
            }
        }
        if (changed && context.isEnabled("gvn", Level.O1)) {
            // A quotient and a remainder of the same numbers now share their multiplication.
            ValueNumbering.run(function);
        }
    }

    private static boolean isOnlyTestedForZero(Value value) {
        if (!(value.is(Op.SREM) || value.is(Op.UREM))
                || !value.hasOneUse()
                || !value.operand(1).isConstant()) {
            return false;
        }
        long divisor = value.operand(1).immediate();
        Value test = value.user(0);
        return divisor > 0
                && Long.bitCount(divisor) > 1
                && test.is(Op.ICMP)
                && test.predicate().isEquality()
                && test.operand(1).isConstant(0);
    }

    /**
     * Multiplying by the inverse of the divisor's odd part maps its multiples, and nothing else, onto the small
     * quotients. A rotation moves any of the low bits that should be zero to the top.
     */
    private static void testDivisibility(Value remainder) {
        Builder builder = Builder.before(remainder);
        Type type = remainder.type();
        long divisor = remainder.operand(1).immediate();
        int twos = Long.numberOfTrailingZeros(divisor);
        long negatives = remainder.is(Op.SREM) ? type.maxSigned() / divisor : 0;
        long largest = remainder.is(Op.SREM) ? 2 * negatives : Long.divideUnsigned(type.unsigned(-1), divisor);
        Value product = builder.binary(Op.MUL, remainder.operand(0), inverse(divisor >> twos));
        Value quotient = builder.binary(Op.ROTR, builder.binary(Op.ADD, product, negatives << twos), twos);
        Value test = remainder.user(0);
        Predicate predicate = test.predicate() == Predicate.EQ ? Predicate.ULE : Predicate.UGT;
        test.become(Op.ICMP, quotient, builder.constant(type, largest)).setDetail(predicate);
        remainder.remove();
    }

    private static long inverse(long odd) {
        return BigInteger.valueOf(odd).modInverse(BigInteger.ONE.shiftLeft(64)).longValue();
    }

    /** A remainder beside the quotient of the same numbers needs no division of its own. */
    private static void shareQuotient(Value remainder) {
        Value dividend = remainder.operand(0);
        Value divisor = remainder.operand(1);
        for (int i = 0; i < Math.min(divisor.userCount(), MAX_USERS); i++) {
            Value other = divisor.user(i);
            if (other.is(remainder.is(Op.SREM) ? Op.SDIV : Op.UDIV)
                    && other.operand(0) == dividend
                    && other.operand(1) == divisor
                    && other.block() == remainder.block()) {
                Value later = remainder;
                while (later != null && later != other) {
                    later = later.next();
                }
                Builder builder = Builder.before(remainder);
                Value quotient = later == null ? other : builder.binary(other.op(), dividend, divisor);
                other.replaceUsesWith(quotient.clear(Flag.EXACT));
                remainder.replaceWith(builder.binary(Op.SUB, dividend, builder.binary(Op.MUL, quotient, divisor)));
                return;
            }
        }
    }

    private static Value expand(Value division) {
        Builder builder = Builder.before(division);
        Value dividend = division.operand(0);
        long divisor = division.operand(1).immediate();
        boolean signed = division.is(Op.SDIV) || division.is(Op.SREM);
        Value quotient;
        if (signed && division.has(Flag.EXACT) && divisor > 0) {
            quotient = exact(builder, dividend, divisor);
        } else if (signed) {
            Value magnitude = signed(builder, dividend, Math.abs(divisor));
            quotient = divisor < 0 ? builder.unary(Op.NEG, magnitude) : magnitude;
        } else {
            quotient = unsigned(builder, dividend, dividend.type().unsigned(divisor));
        }
        return division.is(Op.SDIV) || division.is(Op.UDIV)
                ? quotient
                : builder.binary(Op.SUB, dividend, builder.binary(Op.MUL, quotient, divisor));
    }

    /** Without a remainder, dividing by an odd number is multiplying by its inverse modulo the word. */
    private static Value exact(Builder builder, Value dividend, long divisor) {
        int twos = Long.numberOfTrailingZeros(divisor);
        return builder.binary(Op.MUL, builder.binary(Op.ASHR, dividend, twos), inverse(divisor >> twos));
    }

    private static Value signed(Builder builder, Value dividend, long divisor) {
        Type type = dividend.type();
        int bits = type.bits();
        if (divisor == 1) {
            return dividend;
        }
        Value sign = builder.binary(Op.ASHR, dividend, bits - 1L);
        if (Long.bitCount(divisor) == 1) {
            int twos = Long.numberOfTrailingZeros(divisor);
            Value rounded = builder.binary(Op.ADD, dividend, builder.binary(Op.LSHR, sign, (long) bits - twos));
            return builder.binary(Op.ASHR, rounded, twos);
        }
        Reciprocal reciprocal = Reciprocal.of(divisor, bits - 1, bits);
        Value floor;
        if (bits < 64) {
            Value product = builder.binary(
                    Op.MUL,
                    builder.resize(dividend, Type.I64, true),
                    reciprocal.factor().longValue());
            floor = builder.resize(builder.binary(Op.ASHR, product, reciprocal.shift()), type, true);
        } else {
            floor = reciprocal.times(dividend, true, builder, number -> builder.constant(type, number));
        }
        return builder.binary(Op.SUB, floor, sign);
    }

    private static Value unsigned(Builder builder, Value dividend, long divisor) {
        Type type = dividend.type();
        int twos = Long.numberOfTrailingZeros(divisor);
        if (Long.bitCount(divisor) == 1) {
            return builder.binary(Op.LSHR, dividend, twos);
        }
        if (type.signed(divisor) < 0) {
            return builder.resize(
                    builder.compare(Predicate.UGE, dividend, builder.constant(type, divisor)), type, false);
        }
        int bits = type.bits() - KnownBits.of(dividend).leadingZeros();
        Value wide = builder.resize(dividend, Type.I64, false);
        Reciprocal narrow = Reciprocal.of(divisor, bits, bits);
        if (narrow.factor().bitLength() + bits <= 64 && narrow.shift() < 64) {
            return builder.resize(
                    builder.binary(
                            Op.LSHR,
                            builder.binary(Op.MUL, wide, narrow.factor().longValue()),
                            narrow.shift()),
                    type,
                    false);
        }
        Reciprocal reciprocal = Reciprocal.of(divisor, bits, 64);
        if (reciprocal.factor().bitLength() > 64 && twos > 0) {
            wide = builder.binary(Op.LSHR, wide, twos);
            reciprocal = Reciprocal.of(divisor >>> twos, bits - twos, 64);
        }
        return builder.resize(
                reciprocal.times(wide, false, builder, number -> builder.constant(Type.I64, number)), type, false);
    }
}
