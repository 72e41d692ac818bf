package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import org.jspecify.annotations.Nullable;

/**
 * Makes loads and stores in the form in which their values are used. Calling conventions pack two 32-bit members into a
 * register; once the call is inlined, a pair that is only taken apart or put together is accessed by halves.
 */
final class AccessSimplifications {
    private static final int HALF = 4;

    private AccessSimplifications() {}

    /** A replacement for a conversion of a loaded value, or null. */
    static @Nullable Value conversion(Value value) {
        Value operand = value.operand(0);
        if (value.is(Op.BITCAST)) {
            // An integer that becomes a pointer, or the reverse, stays in sight of alias analysis.
            boolean retypes = isLoad(operand)
                    && operand.hasOneUse()
                    && (value.type().isFloat() || operand.type().isFloat());
            return retypes && value.type().hasConstants() ? part(operand, 0, value.type()) : null;
        }
        boolean upper = isUpperHalf(operand);
        Value load = upper ? operand.operand(0) : operand;
        if (!value.is(Op.TRUNC) || value.type() != Type.I32 || !isLoad(load) || load.userCount() > 2) {
            return null;
        }
        for (Value user : load.users()) {
            if (!(isUpperHalf(user) ? user.user(0) : user).is(Op.TRUNC)) {
                return null;
            }
        }
        return part(load, upper ? HALF : 0, Type.I32);
    }

    /** The store itself if it was changed, or null. */
    static @Nullable Value store(Value store) {
        Value stored = store.operand(1);
        if (!store.isPlainAccess()
                || store.flags() != 0
                || !stored.hasOneUse()
                || !stored.type().hasConstants()) {
            return null;
        }
        if (stored.is(Op.BITCAST)
                && (stored.type().isFloat() || stored.operand(0).type().isFloat())
                && stored.operand(0).type().hasConstants()) {
            store.setOperand(1, stored.operand(0));
            stored.remove();
            return store;
        }
        PackedPhis.Pair pair = PackedPhis.Pair.of(stored);
        if (pair == null) {
            return null;
        }
        Builder builder = Builder.before(store);
        builder.store(builder.offset(store.operand(0), HALF), uncast(pair.high()), at(store, HALF));
        store.setOperand(1, uncast(pair.low()));
        DeadCode.removeIfDead(stored);
        return store;
    }

    private static boolean isLoad(Value value) {
        return value.is(Op.LOAD) && value.isPlainAccess();
    }

    private static boolean isUpperHalf(Value value) {
        return value.is(Op.LSHR)
                && value.type() == Type.I64
                && value.hasOneUse()
                && value.operand(1).isConstant(8L * HALF);
    }

    private static Value uncast(Value half) {
        return half.is(Op.BITCAST) && half.operand(0).type() == Type.F32 ? half.operand(0) : half;
    }

    private static Value part(Value load, int offset, Type type) {
        Builder builder = Builder.before(load);
        return builder.load(type, builder.offset(load.operand(0), offset), at(load, offset));
    }

    private static Access at(Value access, int offset) {
        return access.access()
                .withAlignment(Integer.lowestOneBit(access.access().alignment() | offset));
    }
}
