package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.loop.form.Machine;
import dev.weft.v1.Architecture;
import java.util.Objects;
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
            case MUL -> !neon || !wide || (isWord(value.operand(0)) && isWord(value.operand(1)));
            case UMULH -> isDivisionOfWord(value);
            case SMIN, SMAX, UMIN, UMAX -> !wide || (!neon && machine.model().has("sse4.2"));
            case ROTR -> rotates(type, machine) || value.constantCount() > 0;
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
        } else if (value.is(Op.UMULH)) {
            long factor = value.operand(1).immediate();
            Value low = body.binary(Op.LSHR, body.binary(Op.MUL, first, Type.I32.unsigned(factor)), Integer.SIZE);
            Value high = body.binary(Op.MUL, first, factor >>> Integer.SIZE);
            return body.binary(Op.LSHR, code.binary(Op.ADD, high, low), Integer.SIZE);
        }
        return null;
    }

    /** Whether a high product is that of a 32-bit number and a constant, as division by a constant leaves it. */
    private static boolean isDivisionOfWord(Value product) {
        return product.type() == Type.I64
                && isWord(product.operand(0))
                && product.operand(1).isConstant();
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
                || (!(shift.is(Op.ASHR) && wide)
                        && (oneCount || (type != Type.I16 && machine.model().has("avx2"))));
    }

    private static boolean isLane(Type type) {
        return type == Type.I1 || (!type.isVector() && type.withLanes(2) != null);
    }
}
