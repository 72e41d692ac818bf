package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/**
 * The bits of an integer or pointer that are the same whenever it is computed. They are found on demand, by looking a
 * few instructions back. Both masks are cut to the type's width; of other types nothing is known.
 */
public record KnownBits(Type type, long zeros, long ones) {
    private static final int DEPTH = 5;
    private static final int MAX_PHI_OPERANDS = 4;

    public static KnownBits of(Value value) {
        return of(value, DEPTH);
    }

    public boolean isConstant() {
        return type.isGeneral() && (zeros | ones) == type.unsigned(-1);
    }

    public boolean isNonNegative() {
        return type.isGeneral() && type.signed(zeros) < 0;
    }

    /** The largest value that is possible, as an unsigned number. The smallest is {@link #ones}. */
    public long unsignedMax() {
        return type.unsigned(~zeros);
    }

    public long signedMin() {
        return type.signed(isNonNegative() ? ones : ones | type.minSigned());
    }

    public long signedMax() {
        return type.signed(ones) < 0 ? type.signed(~zeros) : ~zeros & type.maxSigned();
    }

    public int trailingZeros() {
        return Long.numberOfTrailingZeros(~zeros);
    }

    public int leadingZeros() {
        return Long.numberOfLeadingZeros(unsignedMax()) - (64 - type.bits());
    }

    private static KnownBits of(Value value, int depth) {
        Type type = value.type();
        if (!type.isGeneral()) {
            return new KnownBits(type, 0, 0);
        }
        if (value.isConstant()) {
            return cut(type, ~value.immediate(), value.immediate());
        }
        if (depth == 0) {
            return new KnownBits(type, 0, 0);
        }
        return switch (value.op()) {
            case AND, OR, XOR, ADD, PTRADD, SUB, MUL, UDIV, UREM, UMIN, UMAX, SMIN, SMAX ->
                binary(value, of(value.operand(0), depth - 1), of(value.operand(1), depth - 1));
            case SHL, LSHR, ASHR -> shift(value, of(value.operand(0), depth - 1));
            case NOT, TRUNC, ZEXT, SEXT, BITCAST -> unary(value, of(value.operand(0), depth - 1));
            case POPCOUNT -> atMost(type, type.bits());
            case SELECT -> of(value.operand(1), depth - 1).meet(of(value.operand(2), depth - 1));
            case PHI -> phi(value, Math.min(depth - 1, 2));
            case SLOT -> cut(type, value.slot().alignment() - 1L, 0);
            default -> new KnownBits(type, 0, 0);
        };
    }

    private static KnownBits unary(Value value, KnownBits operand) {
        Type type = value.type();
        return switch (value.op()) {
            case NOT -> cut(type, operand.ones, operand.zeros);
            case ZEXT -> cut(type, ~operand.unsignedMax(), operand.ones);
            case SEXT -> cut(type, operand.type.signed(operand.zeros), operand.type.signed(operand.ones));
            default -> cut(type, operand.zeros, operand.ones);
        };
    }

    private static KnownBits binary(Value value, KnownBits left, KnownBits right) {
        Type type = value.type();
        return switch (value.op()) {
            case AND -> cut(type, left.zeros | right.zeros, left.ones & right.ones);
            case OR -> cut(type, left.zeros & right.zeros, left.ones | right.ones);
            case XOR ->
                cut(
                        type,
                        (left.zeros & right.zeros) | (left.ones & right.ones),
                        (left.zeros & right.ones) | (left.ones & right.zeros));
            case ADD, PTRADD -> sum(left, right, 0);
            case SUB -> sum(left, new KnownBits(type, /* zeros= */ right.ones, /* ones= */ right.zeros), 1);
            case MUL -> product(left, right);
            case UDIV -> atMost(type, Long.divideUnsigned(left.unsignedMax(), right.ones == 0 ? 1 : right.ones));
            case UREM, UMIN ->
                cut(type, atMost(type, left.unsignedMax()).zeros | atMost(type, right.unsignedMax()).zeros, 0);
            default -> left.meet(right);
        };
    }

    /** A bit of a sum is known where both operands' are, and the carry is the same for the least and the most. */
    private static KnownBits sum(KnownBits left, KnownBits right, int carry) {
        long least = left.ones + right.ones + carry;
        long most = ~left.zeros + ~right.zeros + carry;
        long known = (left.zeros | left.ones) & (right.zeros | right.ones) & ~(least ^ most);
        return cut(left.type, ~least & known, least & known);
    }

    private static KnownBits product(KnownBits left, KnownBits right) {
        int bits = left.type.bits();
        long low = lowMask(left.trailingZeros() + right.trailingZeros());
        return cut(left.type, low | ~lowMask(2 * bits - left.leadingZeros() - right.leadingZeros()), 0);
    }

    private static KnownBits shift(Value value, KnownBits operand) {
        Type type = value.type();
        Value amount = value.operand(1);
        long count = amount.immediate();
        if (!amount.isConstant() || count < 0 || count >= type.bits()) {
            // A wide register may hold a narrow value, so a count outside the width may bring in any bits.
            boolean keepsTop = value.is(Op.LSHR) && type.bits() >= 32;
            return keepsTop ? atMost(type, operand.unsignedMax()) : new KnownBits(type, 0, 0);
        }
        return switch (value.op()) {
            case SHL -> cut(type, ~(~operand.zeros << count), operand.ones << count);
            case LSHR -> cut(type, ~(operand.unsignedMax() >>> count), operand.ones >>> count);
            default -> cut(type, type.signed(operand.zeros) >> count, type.signed(operand.ones) >> count);
        };
    }

    private static KnownBits phi(Value phi, int depth) {
        if (phi.operandCount() == 0 || phi.operandCount() > MAX_PHI_OPERANDS) {
            return new KnownBits(phi.type(), 0, 0);
        }
        KnownBits known = of(phi.operand(0), depth);
        for (int i = 1; i < phi.operandCount() && (known.zeros | known.ones) != 0; i++) {
            known = known.meet(of(phi.operand(i), depth));
        }
        return known;
    }

    private KnownBits meet(KnownBits other) {
        return new KnownBits(type, zeros & other.zeros, ones & other.ones);
    }

    private static KnownBits atMost(Type type, long limit) {
        return cut(type, ~lowMask(64 - Long.numberOfLeadingZeros(limit)), 0);
    }

    private static long lowMask(int bits) {
        return bits >= 64 ? -1 : (1L << bits) - 1;
    }

    private static KnownBits cut(Type type, long zeros, long ones) {
        return new KnownBits(type, type.unsigned(zeros), type.unsigned(ones));
    }
}
