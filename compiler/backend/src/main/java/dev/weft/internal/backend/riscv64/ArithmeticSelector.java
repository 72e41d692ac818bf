package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;

/** The patterns for integer and floating-point arithmetic. Narrow integers are computed as words. */
final class ArithmeticSelector {
    private static final Map<Op, String> MNEMONICS = Map.of(
            Op.SMIN,
            "min",
            Op.SMAX,
            "max",
            Op.UMIN,
            "minu",
            Op.UMAX,
            "maxu",
            Op.CLZ,
            "clz",
            Op.CTZ,
            "ctz",
            Op.POPCOUNT,
            "cpop");

    private final Selection code;
    private final Riscv target;

    ArithmeticSelector(Selection code, Riscv target) {
        this.code = code;
        this.target = target;
    }

    int select(Value value) {
        Type type = value.type();
        int width = Selection.width(type);
        Value left = Patterns.left(value);
        Value right = Patterns.right(value);
        return switch (value.op()) {
            case ADD, PTRADD -> add(width, left, right);
            case SUB ->
                right.isConstant()
                        ? add(width, left, code.source().constant(type, -right.immediate()))
                        : binary(RiscvOpcodes.SUB, value);
            case AND -> and(type, left, right);
            case OR -> logic(Arithmetic.OR, "orn", left, right);
            case XOR -> logic(Arithmetic.XOR, "xnor", left, right);
            case MUL -> multiply(width, left, right);
            case SMULH -> binary(RiscvOpcodes.MULH, value);
            case UMULH -> binary(RiscvOpcodes.MULHU, value);
            case SDIV -> binary(RiscvOpcodes.DIV, value);
            case UDIV -> binary(RiscvOpcodes.DIVU, value);
            case SREM -> binary(RiscvOpcodes.REM, value);
            case UREM -> binary(RiscvOpcodes.REMU, value);
            case SHL -> shift(RiscvOpcodes.SLL, width, left, right);
            case LSHR -> shift(RiscvOpcodes.SRL, width, left, right);
            case ASHR -> shift(RiscvOpcodes.SRA, width, left, right);
            case ROTR -> shift(RiscvOpcodes.ROR, width, left, right);
            case NEG -> code.integer(RiscvOpcodes.SUB, width, RiscvRegisters.ZERO, code.register(left));
            case NOT -> code.integerWith(RiscvOpcodes.XOR.immediate(), width, -1, code.register(left));
            case SMIN, SMAX, UMIN, UMAX ->
                named(RiscvOpcodes.EXTREME, value, code.extended(left, true), code.extended(right, true));
            case CLZ, CTZ, POPCOUNT -> code.known().zeroAbove(named(RiscvOpcodes.COUNT, value, code.register(left)), 7);
            case BSWAP -> {
                int reversed = code.integer(RiscvOpcodes.REV8, Long.BYTES, code.register(left));
                yield type == Type.I64
                        ? reversed
                        : code.integerWith(RiscvOpcodes.SRA.immediate(), Long.BYTES, 64L - type.bits(), reversed);
            }
            case FADD -> binary(RiscvOpcodes.FADD, value);
            case FSUB -> binary(RiscvOpcodes.FSUB, value);
            case FMUL -> binary(RiscvOpcodes.FMUL, value);
            case FDIV -> binary(RiscvOpcodes.FDIV, value);
            case FMIN -> binary(RiscvOpcodes.FMIN, value);
            case FMAX -> binary(RiscvOpcodes.FMAX, value);
            case FMA -> fused(value);
            case FNEG -> code.floating(RiscvOpcodes.FNEG, width, code.register(left));
            case FABS -> code.floating(RiscvOpcodes.FABS, width, code.register(left));
            case FSQRT -> code.floating(RiscvOpcodes.FSQRT, width, code.register(left));
            case FEXT, FTRUNC, SITOF, UITOF, FTOSI, FTOUI -> convert(value);
            default -> Register.NONE;
        };
    }

    private int binary(Opcode opcode, Value value) {
        Type type = value.type();
        return code.define(
                        code.newRegister(type),
                        opcode,
                        Selection.width(type),
                        code.register(value.operand(0)),
                        code.register(value.operand(1)))
                .defRegister(0);
    }

    private int named(Opcode opcode, Value value, int... uses) {
        return code.define(code.newInteger(), opcode, Selection.width(value.type()), uses)
                .symbol(Objects.requireNonNull(MNEMONICS.get(value.op())))
                .defRegister(0);
    }

    private int apply(Arithmetic operation, int width, Value left, Value right) {
        return right.isConstant() && Riscv.isImmediate(right.immediate())
                ? target.arithmeticImmediate(code, operation, width, code.register(left), right.immediate())
                : target.arithmetic(code, operation, width, code.register(left), code.register(right));
    }

    private int add(int width, Value left, Value right) {
        if (width == Long.BYTES && (scale(left) > 0 || scale(right) > 0)) {
            Value shifted = scale(right) > 0 ? right : left;
            int other = code.register(shifted == right ? left : right);
            return code.integerWith(
                    RiscvOpcodes.SHIFT_ADD, width, scale(shifted), code.register(shifted.operand(0)), other);
        }
        return apply(Arithmetic.ADD, width, left, right);
    }

    /** The count of a left shift that an addition can do as well, or 0. */
    private int scale(Value value) {
        boolean shifts =
                target.has("zba") && value.is(Op.SHL) && value.operand(1).isConstant() && code.isInSameLoop(value);
        long count = shifts ? value.operand(1).immediate() : 0;
        return count > 0 && count <= 3 ? (int) count : 0;
    }

    private int and(Type type, Value left, Value right) {
        if (!right.isConstant()) {
            return logic(Arithmetic.AND, "andn", left, right);
        }
        long mask = type.bits() < Integer.SIZE ? type.unsigned(right.immediate()) : right.immediate();
        int bits = Long.SIZE - Long.numberOfLeadingZeros(mask);
        if (mask == 0xFF || mask == 0xFFFF_FFFFL || (mask == 0xFFFF && target.has("zbb"))) {
            return target.extend(code, code.register(left), bits, false);
        }
        return code.known()
                .zeroAbove(apply(Arithmetic.AND, Long.BYTES, left, code.source().constant(Type.I64, mask)), bits);
    }

    private int logic(Arithmetic operation, String withInverse, Value left, Value right) {
        if (!target.has("zbb") || right.isConstant() || (!left.is(Op.NOT) && !right.is(Op.NOT))) {
            return apply(operation, Long.BYTES, left, right);
        }
        Value inverse = right.is(Op.NOT) ? right : left;
        int other = code.register(inverse == right ? left : right);
        return code.define(
                        code.newInteger(),
                        RiscvOpcodes.WITH_INVERSE,
                        Long.BYTES,
                        other,
                        code.register(inverse.operand(0)))
                .symbol(withInverse)
                .defRegister(0);
    }

    private int multiply(int width, Value left, Value right) {
        long factor = right.isConstant() ? right.immediate() : 0;
        int source = code.register(left);
        if (factor > 0 && Long.bitCount(factor) == 1) {
            return target.arithmeticImmediate(
                    code, Arithmetic.SHIFT_LEFT, width, source, Long.numberOfTrailingZeros(factor));
        }
        if (target.has("zba") && width == Long.BYTES && (factor == 3 || factor == 5 || factor == 9)) {
            return code.integerWith(
                    RiscvOpcodes.SHIFT_ADD, width, Long.numberOfTrailingZeros(factor - 1), source, source);
        }
        return code.integer(RiscvOpcodes.MUL, width, source, code.register(right));
    }

    private int shift(RiscvOpcodes.Binary forms, int width, Value value, Value count) {
        int bits = width * Byte.SIZE;
        if (!count.isConstant()) {
            return code.integer(
                    forms.register(), width, code.register(value), code.register(Patterns.shiftCount(count, bits)));
        }
        int amount = (int) count.immediate() & (bits - 1);
        int result = code.integerWith(forms.immediate(), width, amount, code.register(value));
        return forms == RiscvOpcodes.SRL && amount > 0 ? code.known().zeroAbove(result, bits - amount) : result;
    }

    private int fused(Value value) {
        boolean negatesProduct =
                value.operand(0).is(Op.FNEG) != value.operand(1).is(Op.FNEG);
        boolean subtracts = value.operand(2).is(Op.FNEG);
        Opcode opcode = negatesProduct
                ? (subtracts ? RiscvOpcodes.FNMADD : RiscvOpcodes.FNMSUB)
                : (subtracts ? RiscvOpcodes.FMSUB : RiscvOpcodes.FMADD);
        int[] uses = new int[3];
        Arrays.setAll(uses, i -> code.register(Patterns.withoutNegation(value.operand(i))));
        return code.floating(opcode, value.type().bytes(), uses);
    }

    private int convert(Value value) {
        Type type = value.type();
        boolean unsigned = value.is(Op.UITOF) || value.is(Op.FTOUI);
        Opcode opcode = type.isFloat() ? RiscvOpcodes.FCVT : RiscvOpcodes.FCVT_TO_INTEGER;
        return code.define(code.newRegister(type), opcode, type.bytes(), code.register(value.operand(0)))
                .symbol(format(type, unsigned) + "." + format(value.operand(0).type(), unsigned))
                .defRegister(0);
    }

    private static String format(Type type, boolean unsigned) {
        if (type.isFloat()) {
            return type == Type.F32 ? "s" : "d";
        }
        return (type == Type.I32 ? "w" : "l") + (unsigned ? "u" : "");
    }
}
