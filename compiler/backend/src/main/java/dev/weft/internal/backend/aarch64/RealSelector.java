package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;

/** Floating-point arithmetic, conversions and constants. */
final class RealSelector {
    private final Selection code;

    RealSelector(Selection code) {
        this.code = code;
    }

    /** The register of the result, or NONE if there is no pattern. */
    int select(Value value) {
        return switch (value.op()) {
            case FADD -> direct(ArmOpcodes.FADD, value);
            case FSUB -> direct(ArmOpcodes.FSUB, value);
            case FMUL -> direct(ArmOpcodes.FMUL, value);
            case FDIV -> direct(ArmOpcodes.FDIV, value);
            case FSQRT -> direct(ArmOpcodes.FSQRT, value);
            case FFLOOR -> direct(ArmOpcodes.FRINTM, value);
            case FCEIL -> direct(ArmOpcodes.FRINTP, value);
            case FCHOP -> direct(ArmOpcodes.FRINTZ, value);
            case FRINT -> direct(ArmOpcodes.FRINTX, value);
            case FMIN -> direct(ArmOpcodes.FMINNM, value);
            case FMAX -> direct(ArmOpcodes.FMAXNM, value);
            case FNEG -> direct(ArmOpcodes.FNEG, value);
            case FABS -> direct(ArmOpcodes.FABS, value);
            case FMA -> fused(value);
            case FEXT, FTRUNC -> convert("fcvt", value);
            case SITOF -> convert("scvtf", value);
            case UITOF -> convert("ucvtf", value);
            case FTOSI -> convert("fcvtzs", value);
            case FTOUI -> convert("fcvtzu", value);
            default -> Register.NONE;
        };
    }

    private int direct(Opcode opcode, Value value) {
        int[] uses = new int[value.operandCount()];
        Arrays.setAll(uses, i -> code.register(value.operand(i)));
        return code.floating(opcode, value.type().bytes(), uses);
    }

    private int fused(Value value) {
        int[] uses = new int[value.operandCount()];
        Arrays.setAll(uses, i -> code.register(Patterns.withoutNegation(value.operand(i))));
        int product = value.operand(0).is(Op.FNEG) != value.operand(1).is(Op.FNEG) ? 1 : 0;
        int addend = value.operand(2).is(Op.FNEG) ? 2 : 0;
        return code.floating(
                ArmOpcodes.FUSED.get(product + addend), value.type().bytes(), uses);
    }

    private int convert(String mnemonic, Value value) {
        Value source = value.operand(0);
        return code.define(
                        code.newRegister(value.type()),
                        ArmOpcodes.CONVERT,
                        Selection.width(value.type()),
                        code.register(source))
                .symbol(mnemonic)
                .immediate(Selection.width(source.type()))
                .defRegister(0);
    }

    int constant(Type type, long bits) {
        int width = type.bytes();
        double number = type == Type.F32 ? Float.intBitsToFloat((int) bits) : Double.longBitsToDouble(bits);
        MachineInstruction instruction;
        if (bits == 0) {
            instruction = code.emit(ArmOpcodes.FLOAT_ZERO, width);
        } else if (Immediates.isSmallFloat(number)) {
            instruction = code.emit(ArmOpcodes.FLOAT_SMALL, width).symbol(Double.toString(number));
        } else if (Immediates.steps(bits) == 1) {
            instruction = code.emit(ArmOpcodes.FLOAT_FROM_BITS, width).immediate(bits);
        } else {
            instruction =
                    code.emit(ArmOpcodes.LITERAL, width).symbol(code.function().literal(bits));
        }
        return instruction.def(code.newFloat(width)).defRegister(0);
    }
}
