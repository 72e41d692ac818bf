package dev.weft.internal.c.constant;

import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/** Makes integer constants, wrapped to their types, and computes with them. */
public final class Integers {
    private Integers() {}

    /** The constant of an integer or pointer type that is congruent to a signed value. */
    public static IntegerConstant of(Type type, long value, int at) {
        BasicType basic = type.basic();
        if (basic.size() == 16) {
            return new IntegerConstant(type, value, value >> 63, at);
        }
        int spare = 64 - basic.bits();
        boolean signed = basic.isSigned();
        long wrapped = signed ? value << spare >> spare : value << spare >>> spare;
        return new IntegerConstant(type, wrapped, signed ? wrapped >> 63 : 0, at);
    }

    public static IntegerConstant of(Type type, BigInteger value, int at) {
        return type.size() == 16
                ? new IntegerConstant(
                        type, value.longValue(), value.shiftRight(64).longValue(), at)
                : of(type, value.longValue(), at);
    }

    /** The int 1 or 0. */
    public static IntegerConstant truth(boolean holds, int at) {
        return new IntegerConstant(BasicType.INT, holds ? 1 : 0, 0, at);
    }

    public static IntegerConstant convert(IntegerConstant constant, Type type, int at) {
        return type.size() == 16
                ? new IntegerConstant(type, constant.value(), constant.high(), at)
                : of(type, constant.value(), at);
    }

    public static BigInteger minimum(BasicType type) {
        return type.isSigned() ? BigInteger.ONE.shiftLeft(type.bits() - 1).negate() : BigInteger.ZERO;
    }

    public static BigInteger maximum(BasicType type) {
        return BigInteger.ONE
                .shiftLeft(type.isSigned() ? type.bits() - 1 : type.bits())
                .subtract(BigInteger.ONE);
    }

    public static boolean fits(BigInteger value, BasicType type) {
        return type.isSigned()
                ? value.bitLength() < type.bits()
                : value.signum() >= 0 && value.bitLength() <= type.bits();
    }

    /** Orders two constants of one type. */
    public static int compare(IntegerConstant left, IntegerConstant right) {
        if (left.high() == right.high()) {
            return Long.compareUnsigned(left.value(), right.value());
        }
        return left.type().isSigned()
                ? Long.compare(left.high(), right.high())
                : Long.compareUnsigned(left.high(), right.high());
    }

    /** The wrapped result; null for a division by zero. A shift by too much shifts all bits out. */
    static @Nullable IntegerConstant apply(
            Type type, Operation operation, IntegerConstant left, IntegerConstant right, int at) {
        boolean divides = operation == Operation.DIVIDE
                || operation == Operation.DIVIDE_EXACT
                || operation == Operation.REMAINDER;
        if (divides && right.isZero()) {
            return null;
        }
        BigInteger a = left.exact();
        BigInteger b = right.exact();
        int count = right.high() == 0 && right.value() >= 0 ? (int) Math.min(right.value(), 128) : 128;
        BigInteger result = switch (operation) {
            case ADD -> a.add(b);
            case SUBTRACT -> a.subtract(b);
            case MULTIPLY -> a.multiply(b);
            case DIVIDE, DIVIDE_EXACT -> a.divide(b);
            case REMAINDER -> a.remainder(b);
            case AND -> a.and(b);
            case OR -> a.or(b);
            case XOR -> a.xor(b);
            case SHIFT_LEFT -> a.shiftLeft(count);
            case SHIFT_RIGHT -> a.shiftRight(count);
        };
        return of(type, result, at);
    }
}
