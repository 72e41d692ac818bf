package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import org.jspecify.annotations.Nullable;

/** Reads lanes from the scalars that a vector was made of, and drops operations on vectors that change nothing. */
final class VectorSimplifications {
    private static final int MAX_STEPS = 32;

    private VectorSimplifications() {}

    static @Nullable Value simplify(Value value) {
        return switch (value.op()) {
            case EXTRACT -> lane(value.operand(0), (int) value.immediate());
            case BITCAST -> uncast(value);
            case ADD, SUB, OR, XOR, SHL, LSHR, ASHR -> isZero(value.operand(1)) ? value.operand(0) : null;
            default -> null;
        };
    }

    private static @Nullable Value uncast(Value cast) {
        Value inner = cast.operand(0);
        return inner.is(Op.BITCAST) && inner.operand(0).type() == cast.type() ? inner.operand(0) : null;
    }

    private static boolean isZero(Value vector) {
        return vector.is(Op.SPLAT) && vector.operand(0).isConstant(0);
    }

    private static @Nullable Value lane(Value vector, int index) {
        Value source = vector;
        for (int step = 0; step < MAX_STEPS && source.is(Op.INSERT) && source.immediate() != index; step++) {
            source = source.operand(0);
        }
        return switch (source.op()) {
            case SPLAT -> source.operand(0);
            case VECTOR -> source.operand(index);
            case INSERT -> source.immediate() == index ? source.operand(1) : null;
            default -> null;
        };
    }
}
