package dev.weft.internal.backend.select;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import org.jspecify.annotations.Nullable;

/** A few operations on unsigned lanes, as the vectorizer writes them, for which targets have one instruction. */
public record NarrowIdiom(Kind kind, Value left, Value right) {
    /** What is computed from a and b. */
    public enum Kind {
        /** {@code (a | b) - ((a ^ b) >> 1)}. */
        ROUNDED_AVERAGE,
        /** {@code min(a, ~b) + b}. */
        SATURATED_SUM,
        /** {@code max(a, b) - b}. */
        SATURATED_DIFFERENCE,
        /** {@code max(a, b) - min(a, b)}. */
        DISTANCE
    }

    /** The idiom whose last instruction a vector is, or null. */
    public static @Nullable NarrowIdiom of(Value value) {
        if (!(value.is(Op.ADD) || value.is(Op.SUB))
                || value.type().element().bits() > Short.SIZE
                || value.operand(0).operandCount() != 2) {
            return null;
        }
        Value first = value.operand(0);
        Value second = value.operand(1);
        for (int side = 0; side < 2; side++) {
            Value a = first.operand(side);
            Value b = first.operand(1 - side);
            if (value.is(Op.ADD)) {
                if (first.is(Op.UMIN) && b.is(Op.NOT) && b.operand(0) == second) {
                    return new NarrowIdiom(Kind.SATURATED_SUM, a, second);
                }
            } else if (first.is(Op.UMAX) && (second == b || applies(second, Op.UMIN, a, b))) {
                return new NarrowIdiom(second == b ? Kind.SATURATED_DIFFERENCE : Kind.DISTANCE, a, b);
            } else if (first.is(Op.OR) && isHalf(second) && applies(second.operand(0), Op.XOR, a, b)) {
                return new NarrowIdiom(Kind.ROUNDED_AVERAGE, a, b);
            }
        }
        return null;
    }

    private static boolean applies(Value value, Op op, Value left, Value right) {
        return value.is(op) && value.operand(0) == left && value.operand(1) == right;
    }

    private static boolean isHalf(Value value) {
        Value count = value.is(Op.LSHR) ? value.operand(1).splatted() : null;
        return count != null && count.isConstant(1);
    }
}
