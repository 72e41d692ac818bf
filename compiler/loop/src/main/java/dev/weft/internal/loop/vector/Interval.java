package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.function.IntFunction;

/** The least and the most that an integer can be, as a signed number of its own type. */
record Interval(long least, long most) {
    /** Bounds within this can be added and multiplied without overflow. */
    private static final long SMALL = 1L << 31;

    static Interval of(Type type) {
        return new Interval(type.minSigned(), type.maxSigned());
    }

    /** The range of an integer instruction, from those of its operands. */
    static Interval of(Value value, IntFunction<Interval> operand) {
        Interval all = of(value.type());
        Interval found = switch (value.op()) {
            case CONST -> new Interval(value.immediate(), value.immediate());
            case SEXT, TRUNC -> operand.apply(0);
            case ZEXT -> operand.apply(0).unsigned(value.operand(0).type());
            case SELECT -> operand.apply(1).union(operand.apply(2));
            case NEG -> operand.apply(0).isSmall() ? operand.apply(0).times(new Interval(-1, -1)) : all;
            case MUL -> {
                Interval product = arithmetic(Op.MUL, operand.apply(0), operand.apply(1), all);
                boolean square =
                        value.operand(0) == value.operand(1) && operand.apply(0).isSmall();
                yield square ? new Interval(0, product.most) : product;
            }
            case ADD, SUB, SHL -> arithmetic(value.op(), operand.apply(0), operand.apply(1), all);
            case LSHR, ASHR -> shifted(value, operand.apply(0), all);
            case AND, OR, XOR, SMIN, SMAX, UMIN, UMAX -> bounded(value.op(), operand.apply(0), operand.apply(1), all);
            default -> all;
        };
        return found.least >= all.least && found.most <= all.most ? found : all;
    }

    private static Interval arithmetic(Op op, Interval left, Interval right, Interval all) {
        if (!left.isSmall() || !right.isSmall()) {
            return all;
        }
        return switch (op) {
            case ADD -> new Interval(left.least + right.least, left.most + right.most);
            case SUB -> new Interval(left.least - right.most, left.most - right.least);
            case MUL -> left.times(right);
            default ->
                right.isNatural() && right.most < Math.min(Integer.SIZE, all.signedBits())
                        ? left.times(new Interval(1L << right.least, 1L << right.most))
                        : all;
        };
    }

    private static Interval shifted(Value shift, Interval operand, Interval all) {
        long count = shift.constantCount();
        if (count <= 0) {
            return all;
        }
        return shift.is(Op.ASHR) || operand.isNatural()
                ? new Interval(operand.least >> count, operand.most >> count)
                : new Interval(0, shift.type().unsigned(-1) >>> count);
    }

    private static Interval bounded(Op op, Interval left, Interval right, Interval all) {
        boolean natural = left.isNatural() && right.isNatural();
        if (op == Op.SMIN) {
            return new Interval(Math.min(left.least, right.least), Math.min(left.most, right.most));
        } else if (op == Op.SMAX || (op == Op.UMAX && natural)) {
            return new Interval(Math.max(left.least, right.least), Math.max(left.most, right.most));
        } else if ((op == Op.AND || op == Op.UMIN) && (left.isNatural() || right.isNatural())) {
            return new Interval(
                    0, Math.min(left.isNatural() ? left.most : all.most, right.isNatural() ? right.most : all.most));
        }
        return natural ? new Interval(0, (1L << left.union(right).unsignedBits()) - 1) : all;
    }

    boolean isNatural() {
        return least >= 0;
    }

    Interval union(Interval other) {
        return new Interval(Math.min(least, other.least), Math.max(most, other.most));
    }

    Interval intersection(Interval other) {
        return new Interval(Math.max(least, other.least), Math.min(most, other.most));
    }

    /** The bits that hold every value with its sign. */
    int signedBits() {
        return Long.SIZE + 1 - Long.numberOfLeadingZeros(Math.max(~least, most));
    }

    /** The bits that hold every value without a sign: all of them if one may be negative. */
    int unsignedBits() {
        return isNatural() ? Long.SIZE - Long.numberOfLeadingZeros(most) : Long.SIZE;
    }

    /** The bits that hold every value in one of those ways. */
    int bits() {
        return Math.min(signedBits(), unsignedBits());
    }

    private boolean isSmall() {
        return least >= -SMALL && most <= SMALL;
    }

    private Interval unsigned(Type type) {
        return isNatural() ? this : new Interval(0, type.unsigned(-1));
    }

    private Interval times(Interval other) {
        long[] corners = {least * other.least, least * other.most, most * other.least, most * other.most};
        Arrays.sort(corners);
        return new Interval(corners[0], corners[corners.length - 1]);
    }
}
