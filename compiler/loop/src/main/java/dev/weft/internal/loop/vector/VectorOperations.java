package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.loop.form.Machine;
import dev.weft.v1.Architecture;

/** Which scalar operations a profile's vector unit does in one instruction or a few. */
final class VectorOperations {
    private VectorOperations() {}

    static boolean exists(Value value, Loop loop, Machine machine) {
        Type type = value.type();
        Type from = value.operandCount() == 0 ? Type.VOID : value.operand(0).type();
        boolean neon = machine.is(Architecture.ARCHITECTURE_AARCH64);
        if (!isLane(type) || !isLane(from)) {
            return false;
        }
        return switch (value.op()) {
            case ADD, SUB, AND, OR, XOR, NOT, NEG, SEXT, ZEXT, BITCAST, SELECT -> true;
            case FADD, FSUB, FMUL, FDIV, FMA, FNEG, FABS, FSQRT, FEXT, FTRUNC, FCMP -> true;
            case TRUNC -> type != Type.I1;
            case MUL -> !neon || type != Type.I64;
            case SMIN, SMAX, UMIN, UMAX -> type != Type.I64 || machine.hasAvx512();
            case ROTR -> machine.hasAvx512() && type.bits() >= Integer.SIZE;
            case ICMP ->
                from != Type.I1 && (from != Type.I64 || neon || machine.model().has("sse4.2"));
            case SHL, LSHR, ASHR -> neon || shiftsOnX86(value, loop, machine);
            case SITOF, FTOSI -> from == Type.I32 || type == Type.I32 || machine.hasAvx512();
            case UITOF, FTOUI -> machine.hasAvx512();
            default -> false;
        };
    }

    private static boolean shiftsOnX86(Value shift, Loop loop, Machine machine) {
        Type type = shift.type();
        boolean oneCount = !loop.contains(shift.operand(1));
        boolean beforeAvx512 = !(shift.is(Op.ASHR) && type == Type.I64)
                && (oneCount || (type != Type.I16 && machine.model().has("avx2")));
        return type != Type.I8 && (beforeAvx512 || machine.hasAvx512());
    }

    private static boolean isLane(Type type) {
        return type == Type.I1 || (!type.isVector() && type.withLanes(2) != null);
    }
}
