package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An average, a saturated sum or difference, or a distance of two bytes or halfwords. Each has a form that never leaves
 * the narrow lanes, and the selectors know most of those as one instruction.
 *
 * @param bits the width of the operands and of the result
 * @param signed whether the operands may be negative, as all but those of a distance may
 */
record NarrowArithmetic(Kind kind, List<Value> operands, int bits, boolean signed) implements Idiom {
    enum Kind {
        AVERAGE,
        ROUNDED_AVERAGE,
        SATURATED_SUM,
        SATURATED_DIFFERENCE,
        DISTANCE
    }

    static @Nullable Idiom of(Value value, Function<Value, Interval> ranges) {
        Idiom clamped = clampedToSigned(value, ranges);
        if (clamped != null) {
            return clamped;
        }
        Value first = value.operandCount() < 2 ? value : value.operand(0);
        return switch (value.op()) {
            case LSHR, ASHR -> value.operand(1).isConstant(1) && first.is(Op.ADD) ? average(value, ranges) : null;
            case SMIN, UMIN -> {
                Idiom sum = on(Kind.SATURATED_SUM, first, Op.ADD, ranges);
                yield sum != null && value.operand(1).isConstant(sum.range().most()) ? sum : null;
            }
            case SMAX -> value.operand(1).isConstant(0) ? on(Kind.SATURATED_DIFFERENCE, first, Op.SUB, ranges) : null;
            case SELECT -> isDistance(value) ? on(Kind.DISTANCE, value.operand(2), Op.SUB, ranges) : null;
            default -> null;
        };
    }

    /** A sum or difference between a minimum and a maximum, in either order, that are those of a signed type. */
    private static @Nullable Idiom clampedToSigned(Value outer, Function<Value, Interval> ranges) {
        if (!(outer.is(Op.SMIN) || outer.is(Op.SMAX)) || !outer.operand(0).is(outer.is(Op.SMIN) ? Op.SMAX : Op.SMIN)) {
            return null;
        }
        Value inner = outer.operand(0);
        Value exact = inner.operand(0);
        Idiom idiom = exact.is(Op.ADD) || exact.is(Op.SUB)
                ? on(exact.is(Op.ADD) ? Kind.SATURATED_SUM : Kind.SATURATED_DIFFERENCE, exact, true, ranges)
                : null;
        if (idiom == null) {
            return null;
        }
        Interval range = idiom.range();
        Value least = (outer.is(Op.SMAX) ? outer : inner).operand(1);
        Value most = (outer.is(Op.SMIN) ? outer : inner).operand(1);
        return !range.isNatural() && least.isConstant(range.least()) && most.isConstant(range.most()) ? idiom : null;
    }

    private static @Nullable Idiom average(Value half, Function<Value, Interval> ranges) {
        Value sum = half.operand(0);
        return sum.operand(1).isConstant(1) && sum.operand(0).is(Op.ADD)
                ? on(Kind.ROUNDED_AVERAGE, sum.operand(0), half.is(Op.ASHR), ranges)
                : on(Kind.AVERAGE, sum, half.is(Op.ASHR), ranges);
    }

    private static @Nullable Idiom on(Kind kind, Value operation, Op op, Function<Value, Interval> ranges) {
        return operation.is(op) ? on(kind, operation, false, ranges) : null;
    }

    private static @Nullable Idiom on(Kind kind, Value operation, boolean maySign, Function<Value, Interval> ranges) {
        Interval both = ranges.apply(operation.operand(0)).union(ranges.apply(operation.operand(1)));
        int bits = both.bits() <= Byte.SIZE ? Byte.SIZE : Short.SIZE;
        return (maySign || both.isNatural())
                        && both.bits() <= bits
                        && bits < operation.type().bits()
                ? new NarrowArithmetic(kind, List.of(operation.operands()), bits, !both.isNatural())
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

    @Override
    public Interval range() {
        return signed ? Interval.of(Type.integer(bits)) : new Interval(0, (1L << bits) - 1);
    }

    @Override
    public Value emit(VectorBody body, List<Value> vectors) {
        Builder code = body.builder;
        Value a = vectors.get(0);
        Value b = vectors.get(1);
        return switch (kind) {
            case AVERAGE -> code.binary(Op.ADD, code.binary(Op.AND, a, b), half(code.binary(Op.XOR, a, b), body));
            case ROUNDED_AVERAGE ->
                code.binary(Op.SUB, code.binary(Op.OR, a, b), half(code.binary(Op.XOR, a, b), body));
            case SATURATED_SUM ->
                signed
                        ? code.binary(Op.SATURATED_ADD, a, b)
                        : code.binary(Op.ADD, code.binary(Op.UMIN, a, code.unary(Op.NOT, b)), b);
            case SATURATED_DIFFERENCE ->
                signed ? code.binary(Op.SATURATED_SUB, a, b) : code.binary(Op.SUB, code.binary(Op.UMAX, a, b), b);
            case DISTANCE -> code.binary(Op.SUB, code.binary(Op.UMAX, a, b), code.binary(Op.UMIN, a, b));
        };
    }

    private Value half(Value vector, VectorBody body) {
        return signed ? new MissingInstructions(body).shiftSigned(vector, 1) : body.binary(Op.LSHR, vector, 1);
    }
}
