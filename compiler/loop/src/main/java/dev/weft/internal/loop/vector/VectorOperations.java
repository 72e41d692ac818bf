package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.loop.form.Machine;
import dev.weft.v1.Architecture;
import java.util.Arrays;

/** Which scalar operations a profile's vector unit does in one instruction or a few. {@link MissingInstructions} has those few. */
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
            case FFLOOR, FCEIL, FCHOP, FRINT, FMIN, FMAX -> true;
            case CLZ -> neon && type != Type.I64;
            case TRUNC -> type != Type.I1;
            case MUL -> !neon || !wide || isLongProduct(value);
            case UMULH -> isDivisionOfWord(value);
            case SMIN, SMAX, UMIN, UMAX -> !wide || neon || machine.model().has("sse4.2");
            case ROTR -> rotates(type, machine) || value.constantCount() > 0;
            case POPCOUNT -> true;
            case BSWAP -> neon || machine.model().has("ssse3");
            case ICMP -> from != Type.I1 && (!wide || neon || machine.model().has("sse4.2"));
            case SHL, LSHR, ASHR -> neon || shiftsOnX86(value, wide, loop, machine);
            case SITOF, FTOSI -> from == Type.I32 || type == Type.I32 || machine.hasAvx512();
            case UITOF -> neon ? from.bits() <= type.bits() : from == Type.I32 || machine.hasAvx512();
            case FTOUI ->
                neon ? from.bits() >= type.bits() : (from == Type.F32 && type == Type.I32) || machine.hasAvx512();
            default -> false;
        };
    }

    /** Whether an access can be made for only some of so many lanes. */
    static boolean masks(Value access, int lanes, Machine machine) {
        int bits = access.accessedType().bits();
        return lanes * bits >= LEAST_REGISTER_BITS
                && (machine.hasAvx512() || (machine.model().has("avx2") && bits >= Integer.SIZE));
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

    static boolean rotates(Type type, Machine machine) {
        return machine.hasAvx512() && type.bits() >= Integer.SIZE;
    }

    private static boolean shiftsOnX86(Value shift, boolean wide, Loop loop, Machine machine) {
        Type type = shift.type();
        if (type == Type.I8) {
            return shift.constantCount() >= 0;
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
