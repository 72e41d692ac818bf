package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.loop.form.Machine;
import dev.weft.v1.Architecture;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Which scalar operations a profile's vector unit does in one instruction or a few, and how those few go. */
final class VectorOperations {
    /** Vectors below this size fill only part of a register. */
    static final int LEAST_REGISTER_BITS = 128;

    private VectorOperations() {}

    /** Whether an operation exists, if its integers are cut to so many bits. */
    static boolean exists(Value value, int bits, Loop loop, Machine machine) {
        Type type = value.type();
        Type from = value.operandCount() == 0 ? Type.VOID : value.operand(0).type();
        boolean neon = machine.is(Architecture.ARCHITECTURE_AARCH64);
        boolean wide = from == Type.I64 && bits == Long.SIZE;
        if (!isLane(type) || !isLane(from)) {
            return false;
        }
        return switch (value.op()) {
            case ADD, SUB, AND, OR, XOR, NOT, NEG, SEXT, ZEXT, BITCAST, SELECT -> true;
            case FADD, FSUB, FMUL, FDIV, FMA, FNEG, FABS, FSQRT, FEXT, FTRUNC, FCMP -> true;
            case TRUNC -> type != Type.I1;
            case MUL -> !neon || !wide || isLongProduct(value);
            case UMULH -> isDivisionOfWord(value);
            case SMIN, SMAX, UMIN, UMAX -> !wide || (!neon && machine.model().has("sse4.2"));
            case ROTR -> rotates(type, machine) || value.constantCount() > 0;
            case POPCOUNT -> true;
            case BSWAP -> neon || machine.model().has("ssse3");
            case ICMP -> from != Type.I1 && (!wide || neon || machine.model().has("sse4.2"));
            case SHL, LSHR, ASHR -> neon || shiftsOnX86(value, wide, loop, machine);
            case SITOF, FTOSI -> from == Type.I32 || type == Type.I32 || machine.hasAvx512();
            case UITOF, FTOUI -> neon ? from.bits() == type.bits() : machine.hasAvx512();
            default -> false;
        };
    }

    /** Whether an access can be made for only some of so many lanes. */
    static boolean masks(Value access, int lanes, Machine machine) {
        int bits = access.accessedType().bits();
        return lanes * bits >= LEAST_REGISTER_BITS
                && (machine.hasAvx512() || (machine.model().has("avx2") && bits >= Integer.SIZE));
    }

    /** Builds from other operations one that has no instruction; null if it has. */
    static @Nullable Value expand(Value value, Value first, VectorBody body) {
        Builder code = body.builder;
        Type type = first.type();
        if (value.is(Op.ROTR) && !rotates(value.type(), body.plan.machine())) {
            long count = value.constantCount();
            return code.binary(
                    Op.OR,
                    body.binary(Op.LSHR, first, count),
                    body.binary(Op.SHL, first, value.type().bits() - count));
        } else if (value.is(Op.BSWAP)) {
            Value bytes = code.emit(Op.BITCAST, Objects.requireNonNull(Type.I8.withLanes(type.bytes())), first);
            return code.emit(
                    Op.BITCAST,
                    type,
                    code.shuffle(
                            bytes,
                            bytes,
                            type.bytes(),
                            lane -> lane ^ (value.type().bytes() - 1)));
        } else if (value.is(Op.POPCOUNT)) {
            return countBits(first, body);
        } else if (value.is(Op.UMULH)) {
            long factor = value.operand(1).immediate();
            Value low = body.binary(Op.LSHR, body.binary(Op.MUL, first, Type.I32.unsigned(factor)), Integer.SIZE);
            Value high = body.binary(Op.MUL, first, factor >>> Integer.SIZE);
            return body.binary(Op.LSHR, code.binary(Op.ADD, high, low), Integer.SIZE);
        }
        return null;
    }

    static boolean shiftsSigned(Type lane, Machine machine) {
        return lane != Type.I64 || machine.hasAvx512() || !machine.is(Architecture.ARCHITECTURE_X86_64);
    }

    /** Shifts by a constant without the sign, and spreads that afterwards unless all users cut it off. */
    static Value expandSignedShift(Value shift, Value vector, VectorBody body) {
        long count = shift.constantCount();
        Value shifted = body.binary(Op.LSHR, vector, count);
        long sign = Long.MIN_VALUE >>> count;
        return IntStream.range(0, shift.userCount())
                        .mapToObj(shift::user)
                        .allMatch(user -> user.is(Op.TRUNC)
                                && user.type().bits() + count <= Long.SIZE
                                && body.plan.counted().loop().contains(user))
                ? shifted
                : body.binary(Op.SUB, body.binary(Op.XOR, shifted, sign), sign);
    }

    /** Counts in each byte, by one instruction or by adding ever longer fields, and then adds the bytes of a lane. */
    private static Value countBits(Value vector, VectorBody body) {
        Builder code = body.builder;
        Type type = vector.type();
        Type bytes = Objects.requireNonNull(Type.I8.withLanes(type.bytes()));
        boolean neon = body.plan.machine().is(Architecture.ARCHITECTURE_AARCH64);
        if (neon && type.bits() == LEAST_REGISTER_BITS) {
            Value sums = code.unary(Op.POPCOUNT, type == bytes ? vector : code.emit(Op.BITCAST, bytes, vector));
            while (sums.type() != type) {
                Type wider = Type.integer(2 * sums.type().element().bits());
                sums = code.emit(Op.SUM_LANES, Objects.requireNonNull(wider.withLanes(sums.type().lanes() / 2)), sums);
            }
            return sums;
        }
        long everyByte = 0x0101_0101_0101_0101L;
        Value pairs = code.binary(Op.SUB, vector, body.binary(Op.AND, body.binary(Op.LSHR, vector, 1), 0x55 * everyByte));
        Value nibbles = code.binary(
                Op.ADD,
                body.binary(Op.AND, pairs, 0x33 * everyByte),
                body.binary(Op.AND, body.binary(Op.LSHR, pairs, 2), 0x33 * everyByte));
        Value sums = body.binary(Op.AND, code.binary(Op.ADD, nibbles, body.binary(Op.LSHR, nibbles, 4)), 0x0F * everyByte);
        if (type.element() == Type.I64 && !neon) {
            return code.emit(Op.SUM_LANES, type, code.emit(Op.BITCAST, bytes, sums));
        }
        for (int count = Byte.SIZE; count < type.element().bits(); count *= 2) {
            sums = code.binary(Op.ADD, sums, body.binary(Op.SHL, sums, count));
        }
        return body.binary(Op.LSHR, sums, type.element().bits() - (long) Byte.SIZE);
    }

    /** Whether a high product is that of a 32-bit number and a constant, as division by a constant leaves it. */
    private static boolean isDivisionOfWord(Value product) {
        return product.type() == Type.I64
                && isWord(product.operand(0))
                && product.operand(1).isConstant();
    }

    private static boolean isLongProduct(Value product) {
        return Arrays.stream(product.operands()).allMatch(VectorOperations::isWord)
                || Arrays.stream(product.operands()).allMatch(VectorOperations::isSignedWord);
    }

    private static boolean isSignedWord(Value value) {
        return value.isConstant()
                ? value.immediate() == (int) value.immediate()
                : value.is(Op.SEXT) && value.operand(0).type() == Type.I32;
    }

    private static boolean isWord(Value value) {
        return value.isConstant()
                ? value.immediate() >>> Integer.SIZE == 0
                : value.is(Op.ZEXT) && value.operand(0).type() == Type.I32;
    }

    private static boolean rotates(Type type, Machine machine) {
        return machine.hasAvx512() && type.bits() >= Integer.SIZE;
    }

    private static boolean shiftsOnX86(Value shift, boolean wide, Loop loop, Machine machine) {
        Type type = shift.type();
        if (type == Type.I8) {
            return !shift.is(Op.ASHR) && shift.constantCount() >= 0;
        }
        boolean oneCount = !loop.contains(shift.operand(1));
        return machine.hasAvx512()
                || shift.constantCount() >= 0
                || (!(shift.is(Op.ASHR) && wide)
                        && (oneCount || (type != Type.I16 && machine.model().has("avx2"))));
    }

    private static boolean isLane(Type type) {
        return type == Type.I1 || (!type.isVector() && type.withLanes(2) != null);
    }
}
