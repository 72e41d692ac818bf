package dev.weft.internal.backend.select;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import org.jspecify.annotations.Nullable;

/** Shapes in the IR that more than one target looks for. */
public final class Patterns {
    private Patterns() {}

    /** The first operand of an operation, after a constant has been moved to the right if the order is free. */
    public static Value left(Value operation) {
        return operation.operand(isReversed(operation) ? 1 : 0);
    }

    /** The other one; of an operation with one operand, the same. */
    public static Value right(Value operation) {
        return operation.operand(isReversed(operation) ? 0 : operation.operandCount() - 1);
    }

    private static boolean isReversed(Value operation) {
        return operation.op().isCommutative() && operation.operand(0).isConstant();
    }

    /** A shift's count without the masks and extensions that hardware which reads it modulo {@code bits} makes idle. */
    public static Value shiftCount(Value count, int bits) {
        Value bare = count;
        while (bare.is(Op.ZEXT)
                || bare.is(Op.SEXT)
                || (bare.is(Op.AND)
                        && bare.operand(1).isConstant()
                        && (~bare.operand(1).immediate() & (bits - 1)) == 0)) {
            bare = bare.operand(0);
        }
        return bare;
    }

    /** A float without a negation that an instruction can do on the way. */
    public static Value withoutNegation(Value value) {
        return value.is(Op.FNEG) ? value.operand(0) : value;
    }

    /** The vector that a value limits to a range, or null. */
    public static @Nullable Value clamped(Value value, long least, long greatest) {
        boolean isClamp = (isBound(value, Op.SMAX, least) && isBound(value.operand(0), Op.SMIN, greatest))
                || (isBound(value, Op.SMIN, greatest) && isBound(value.operand(0), Op.SMAX, least));
        return isClamp ? value.operand(0).operand(0) : null;
    }

    private static boolean isBound(Value value, Op op, long bound) {
        Value limit = value.is(op) ? value.operand(1).splatted() : null;
        return limit != null && limit.isConstant(bound);
    }

    /** The bits of a vector of constants as 64-bit words, at least two; or null if a lane is not constant. */
    public static long @Nullable [] constantWords(Value vector) {
        if (!vector.is(Op.SPLAT) && !vector.is(Op.VECTOR)) {
            return null;
        }
        long[] lanes = new long[vector.type().lanes()];
        for (int lane = 0; lane < lanes.length; lane++) {
            Value scalar = vector.operand(vector.is(Op.SPLAT) ? 0 : lane);
            if (!scalar.isConstant() && !scalar.is(Op.UNDEF)) {
                return null;
            }
            lanes[lane] = scalar.immediate();
        }
        return pack(vector.type().element().bits(), lanes);
    }

    /** Lanes of so many bits as 64-bit words, at least two. */
    public static long[] pack(int bits, long... lanes) {
        long[] words = new long[Math.max(2, lanes.length * bits / Long.SIZE)];
        for (int lane = 0; lane < lanes.length; lane++) {
            words[lane * bits / Long.SIZE] |= (lanes[lane] & (-1L >>> (Long.SIZE - bits))) << (lane * bits % Long.SIZE);
        }
        return words;
    }
}
