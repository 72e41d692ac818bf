package dev.weft.internal.ir;

import java.math.BigInteger;
import java.util.OptionalLong;

/** What the scalar computations give on constants, for folding and for the interpreter. */
public final class Arithmetic {
    private Arithmetic() {}

    public static double toDouble(Type type, long bits) {
        return type == Type.F32 ? Float.intBitsToFloat((int) bits) : Double.longBitsToDouble(bits);
    }

    public static long fromDouble(Type type, double number) {
        return type == Type.F32
                ? type.wrap(Float.floatToRawIntBits((float) number))
                : Double.doubleToRawLongBits(number);
    }

    /**
     * The bits that a computation gives for the bits of its operands, or of one lane of each. There is no answer if it
     * traps, if the IR leaves its result open, or if its type is wider than a constant.
     */
    public static OptionalLong evaluate(Value instruction, long... operands) {
        Type type = instruction.type().element();
        Type from =
                operands.length == 0 ? Type.VOID : instruction.operand(0).type().element();
        if (!type.hasConstants() || !from.hasConstants()) {
            return OptionalLong.empty();
        }
        if (instruction.detail() instanceof Predicate predicate) {
            return OptionalLong.of(type.wrap(predicate.test(from, operands[0], operands[1]) ? -1 : 0));
        }
        return evaluate(instruction.op(), type, from, operands);
    }

    /** As {@link #evaluate(Value, long...)}, but for comparisons; {@code from} is the first operand's type. */
    public static OptionalLong evaluate(Op op, Type type, Type from, long... operands) {
        long a = operands[0];
        long b = operands.length > 1 ? operands[1] : 0;
        if (!op.isComputation() || !isDefined(op, type, from, a, b)) {
            return OptionalLong.empty();
        }
        long result;
        if (op == Op.SELECT) {
            result = a != 0 ? b : operands[2];
        } else if (op.isConversion()) {
            result = convert(op, type, from, a);
        } else if (type.isFloat()) {
            result = floating(op, type, a, b, operands.length > 2 ? operands[2] : 0);
        } else {
            result = integer(op, type, a, b);
        }
        return OptionalLong.of(type.wrap(result));
    }

    private static boolean isDefined(Op op, Type type, Type from, long a, long b) {
        return switch (op) {
            case SDIV, SREM -> b != 0 && (b != -1 || a != type.minSigned());
            case UDIV, UREM -> b != 0;
            case SHL, LSHR, ASHR -> b >= 0 && b < type.bits();
            case CLZ, CTZ -> a != 0;
            case FTOSI ->
                toDouble(from, a) >= (double) type.minSigned() && toDouble(from, a) < -(double) type.minSigned();
            case FTOUI -> toDouble(from, a) > -1 && toDouble(from, a) < -2.0 * (double) type.minSigned();
            case ICMP, FCMP, THREAD_ADDRESS, SPLAT, VECTOR, EXTRACT, INSERT, SHUFFLE, SUM_LANES, DOT_PAIRS -> false;
            default -> true;
        };
    }

    private static long integer(Op op, Type type, long a, long b) {
        int bits = type.bits();
        long ua = type.unsigned(a);
        long ub = type.unsigned(b);
        return switch (op) {
            case ADD, PTRADD -> a + b;
            case SUB -> a - b;
            case MUL -> a * b;
            case SMULH -> bits == 64 ? Math.multiplyHigh(a, b) : (a * b) >> bits;
            case UMULH -> bits == 64 ? Math.multiplyHigh(a, b) + ((a >> 63) & b) + ((b >> 63) & a) : (ua * ub) >>> bits;
            case SDIV -> a / b;
            case UDIV -> Long.divideUnsigned(ua, ub);
            case SREM -> a % b;
            case UREM -> Long.remainderUnsigned(ua, ub);
            case AND -> a & b;
            case OR -> a | b;
            case XOR -> a ^ b;
            case SHL -> a << b;
            case LSHR -> ua >>> b;
            case ASHR -> a >> b;
            case ROTR -> (ua >>> (b & (bits - 1))) | (ua << (-b & (bits - 1)));
            case SMIN -> Math.min(a, b);
            case SMAX -> Math.max(a, b);
            case UMIN -> Long.compareUnsigned(ua, ub) < 0 ? a : b;
            case UMAX -> Long.compareUnsigned(ua, ub) > 0 ? a : b;
            case SATURATED_ADD -> saturated(type, BigInteger.valueOf(a).add(BigInteger.valueOf(b)));
            case SATURATED_SUB -> saturated(type, BigInteger.valueOf(a).subtract(BigInteger.valueOf(b)));
            case NEG -> -a;
            case NOT -> ~a;
            case CLZ -> Long.numberOfLeadingZeros(ua) - (64L - bits);
            case CTZ -> Long.numberOfTrailingZeros(ua);
            case POPCOUNT -> Long.bitCount(ua);
            case BSWAP -> Long.reverseBytes(a) >> (64 - bits);
            default -> throw new IllegalArgumentException(op + " does not compute on " + type);
        };
    }

    private static long saturated(Type type, BigInteger exact) {
        if (exact.bitLength() < type.bits()) {
            return exact.longValue();
        }
        return exact.signum() < 0 ? type.minSigned() : type.maxSigned();
    }

    /** Single precision goes through double, which is wide enough that rounding twice changes nothing. */
    private static long floating(Op op, Type type, long a, long b, long c) {
        double x = toDouble(type, a);
        double y = toDouble(type, b);
        double z = toDouble(type, c);
        return switch (op) {
            case FADD -> fromDouble(type, x + y);
            case FSUB -> fromDouble(type, x - y);
            case FMUL -> fromDouble(type, x * y);
            case FDIV -> fromDouble(type, x / y);
            case FMA ->
                fromDouble(type, type == Type.F32 ? Math.fma((float) x, (float) y, (float) z) : Math.fma(x, y, z));
            case FSQRT -> fromDouble(type, Math.sqrt(x));
            case FFLOOR -> fromDouble(type, Math.floor(x));
            case FCEIL -> fromDouble(type, Math.ceil(x));
            case FCHOP -> fromDouble(type, x < 0 ? Math.ceil(x) : Math.floor(x));
            case FRINT -> fromDouble(type, Math.rint(x));
            case FMIN -> Double.isNaN(x) ? b : Double.isNaN(y) ? a : fromDouble(type, Math.min(x, y));
            case FMAX -> Double.isNaN(x) ? b : Double.isNaN(y) ? a : fromDouble(type, Math.max(x, y));
            case FNEG -> a ^ type.minSigned();
            case FABS -> a & type.maxSigned();
            default -> throw new IllegalArgumentException(op + " does not compute on " + type);
        };
    }

    private static long convert(Op op, Type to, Type from, long a) {
        return switch (op) {
            case SEXT -> from.signed(a);
            case ZEXT -> from.unsigned(a);
            case FEXT, FTRUNC -> fromDouble(to, toDouble(from, a));
            case SITOF -> fromDouble(to, rounded(to, a));
            case UITOF -> {
                long unsigned = from.unsigned(a);
                yield fromDouble(
                        to, unsigned >= 0 ? rounded(to, unsigned) : 2 * rounded(to, (unsigned >>> 1) | (unsigned & 1)));
            }
            case FTOSI -> (long) toDouble(from, a);
            case FTOUI -> toDouble(from, a) < 0x1p63 ? (long) toDouble(from, a) : (long) (toDouble(from, a) - 0x1p64);
            default -> a;
        };
    }

    private static double rounded(Type type, long integer) {
        return type == Type.F32 ? (double) (float) integer : (double) integer;
    }
}
