package dev.weft.internal.backend.select;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import org.jspecify.annotations.Nullable;

/**
 * A pointer taken apart as {@code base + (index << shift) + offset}, from which a target keeps what its addressing
 * modes can hold. Parts are only taken out of a sum when that costs no registers in a loop.
 */
public record AddressParts(Value base, @Nullable Value index, int shift, long offset) {
    private static final int MOST_STEPS = 8;
    private static final int MOST_SHARERS = 3;
    private static final long LARGEST_OFFSET = 1L << 28;

    /** Takes out constant offsets only. */
    public static AddressParts withOffset(Value pointer, Selection code) {
        Value base = pointer;
        long offset = 0;
        for (int step = 0; step < MOST_STEPS && base.is(Op.PTRADD) && isSmall(base.operand(1)); step++) {
            if (isStepOfLoop(base)) {
                break;
            }
            offset += base.operand(1).immediate();
            base = base.operand(0);
        }
        return isSmall(offset) ? new AddressParts(base, null, 0, offset) : new AddressParts(pointer, null, 0, 0);
    }

    /** Takes out an index too, with a shift of at most {@code largestShift}. */
    public static AddressParts withIndex(Value pointer, int largestShift, Selection code) {
        AddressParts outer = withOffset(pointer, code);
        Value sum = outer.base;
        if (!sum.is(Op.PTRADD) || sum.operand(1).isConstant() || isStepOfLoop(sum) || !isWorthFolding(sum, code)) {
            return outer;
        }
        AddressParts inner = withOffset(sum.operand(0), code);
        long offset = outer.offset + inner.offset;
        Value index = sum.operand(1);
        int shift = 0;
        for (int step = 0; step < MOST_STEPS && index.operandCount() == 2 && isSmall(index.operand(1)); step++) {
            long constant = index.operand(1).immediate();
            if (index.is(Op.SHL) && constant >= 0 && shift + constant <= largestShift) {
                shift += (int) constant;
            } else if (index.is(Op.MUL) && Long.bitCount(constant) == 1 && constant << shift <= 1L << largestShift) {
                shift += Long.numberOfTrailingZeros(constant);
            } else if (index.is(Op.ADD) && !isStepOfLoop(index) && isSmall(offset + (constant << shift))) {
                offset += constant << shift;
            } else {
                break;
            }
            index = index.operand(0);
        }
        return new AddressParts(inner.base, index, shift, offset);
    }

    /** Whether the value feeds the phi that it adds to. Looking through it would keep both alive at once. */
    private static boolean isStepOfLoop(Value sum) {
        Value phi = sum.operand(0);
        if (phi.is(Op.PHI) && phi.operandCount() <= MOST_STEPS) {
            for (int i = 0; i < phi.operandCount(); i++) {
                if (phi.operand(i) == sum) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Two registers replace one, which pays close to the sum, or if nothing needs the sum itself. */
    private static boolean isWorthFolding(Value sum, Selection code) {
        if (code.isLocal(sum) || code.frameAddress(sum.operand(0)) != null) {
            return true;
        }
        return code.isInSameLoop(sum) && isOnlyAccessed(sum, true);
    }

    private static boolean isOnlyAccessed(Value pointer, boolean throughOffsets) {
        if (pointer.userCount() > MOST_SHARERS) {
            return false;
        }
        for (int i = 0; i < pointer.userCount(); i++) {
            Value user = pointer.user(i);
            boolean displaces =
                    throughOffsets && user.is(Op.PTRADD) && user.operand(1).isConstant() && isOnlyAccessed(user, false);
            if (!displaces && !user.is(Op.LOAD) && !(user.is(Op.STORE) && user.operand(1) != pointer)) {
                return false;
            }
        }
        return true;
    }

    private static boolean isSmall(Value value) {
        return value.isConstant() && isSmall(value.immediate());
    }

    private static boolean isSmall(long offset) {
        return offset > -LARGEST_OFFSET && offset < LARGEST_OFFSET;
    }
}
