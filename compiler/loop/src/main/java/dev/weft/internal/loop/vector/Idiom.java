package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Value;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A computation on two unsigned bytes or halfwords that C does in wider numbers, but whose result fits again. It has a
 * form that never leaves the narrow lanes, and which the selectors know as one instruction.
 *
 * @param bits the width of the operands and of the result
 */
record Idiom(Kind kind, Value left, Value right, int bits) {
    enum Kind {
        ROUNDED_AVERAGE,
        SATURATED_SUM,
        SATURATED_DIFFERENCE,
        DISTANCE
    }

    /** The idiom whose last instruction this is, or null. */
    static @Nullable Idiom of(Value value, Function<Value, Interval> ranges) {
        Value first = value.operandCount() < 2 ? value : value.operand(0);
        return switch (value.op()) {
            case LSHR, ASHR ->
                value.operand(1).isConstant(1)
                                && first.is(Op.ADD)
                                && first.operand(1).isConstant(1)
                        ? on(Kind.ROUNDED_AVERAGE, first.operand(0), Op.ADD, ranges)
                        : null;
            case SMIN, UMIN -> {
                Idiom sum = on(Kind.SATURATED_SUM, first, Op.ADD, ranges);
                yield sum != null && value.operand(1).isConstant(sum.range().most()) ? sum : null;
            }
            case SMAX -> value.operand(1).isConstant(0) ? on(Kind.SATURATED_DIFFERENCE, first, Op.SUB, ranges) : null;
            case SELECT -> isDistance(value) ? on(Kind.DISTANCE, value.operand(2), Op.SUB, ranges) : null;
            default -> null;
        };
    }

    private static @Nullable Idiom on(Kind kind, Value operation, Op op, Function<Value, Interval> ranges) {
        if (!operation.is(op)) {
            return null;
        }
        int needed = ranges.apply(operation.operand(0))
                .union(ranges.apply(operation.operand(1)))
                .unsignedBits();
        int bits = needed <= Byte.SIZE ? Byte.SIZE : Short.SIZE;
        return needed <= bits && bits < operation.type().bits()
                ? new Idiom(kind, operation.operand(0), operation.operand(1), bits)
                : null;
    }

    /** Whether a select is {@code d < 0 ? -d : d} for a difference d, or {@code a < b ? b - a : a - b}. */
    private static boolean isDistance(Value select) {
        Value test = select.operand(0);
        Value ifTrue = select.operand(1);
        Value ifFalse = select.operand(2);
        if (!test.is(Op.ICMP) || !ifFalse.is(Op.SUB)) {
            return false;
        } else if (ifTrue.is(Op.NEG)) {
            return ifTrue.operand(0) == ifFalse
                    && test.predicate() == Predicate.SLT
                    && test.operand(0) == ifFalse
                    && test.operand(1).isConstant(0);
        }
        Value lesser = ifFalse.operand(0);
        Value greater = ifFalse.operand(1);
        return ifTrue.is(Op.SUB)
                && ifTrue.operand(0) == greater
                && ifTrue.operand(1) == lesser
                && switch (test.predicate()) {
                    case ULT, ULE -> isWidened(lesser, test.operand(0)) && isWidened(greater, test.operand(1));
                    case UGT, UGE -> isWidened(greater, test.operand(0)) && isWidened(lesser, test.operand(1));
                    default -> false;
                };
    }

    private static boolean isWidened(Value wide, Value narrow) {
        return wide.is(Op.ZEXT) && wide.operand(0) == narrow;
    }

    Interval range() {
        return new Interval(0, (1L << bits) - 1);
    }

    /** Computes it from vectors of the operands, whose lanes have just its bits. */
    Value emit(VectorBody body, Value a, Value b) {
        Builder code = body.builder;
        return switch (kind) {
            case ROUNDED_AVERAGE ->
                code.binary(Op.SUB, code.binary(Op.OR, a, b), body.binary(Op.LSHR, code.binary(Op.XOR, a, b), 1));
            case SATURATED_SUM -> code.binary(Op.ADD, code.binary(Op.UMIN, a, code.unary(Op.NOT, b)), b);
            case SATURATED_DIFFERENCE -> code.binary(Op.SUB, code.binary(Op.UMAX, a, b), b);
            case DISTANCE -> code.binary(Op.SUB, code.binary(Op.UMAX, a, b), code.binary(Op.UMIN, a, b));
        };
    }
}
