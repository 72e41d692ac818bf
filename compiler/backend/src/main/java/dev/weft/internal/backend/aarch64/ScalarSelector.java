package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Integer arithmetic, with shifted, extended and complemented operands, bit fields and multiply-add. */
final class ScalarSelector {
    private static final int LARGEST_EXTENSION_SHIFT = 4;

    /** A second source that the instruction changes on the way, as in {@code lsl #3}. */
    private record Modified(Value source, String modifier) {}

    /** The registers of a product, and the instructions that can compute it from them. */
    private record Factors(ArmOpcodes.Product forms, int left, int right) {}

    private final Selection code;

    ScalarSelector(Selection code) {
        this.code = code;
    }

    /** The register of the result, or NONE if there is no pattern. */
    int select(Value value) {
        int width = Selection.width(value.type());
        Value left = value.operand(0);
        return switch (value.op()) {
            case ADD, PTRADD -> add(left, value.operand(1), width);
            case SUB -> combine(ArmOpcodes.SUB, left, value.operand(1), width);
            case MUL -> multiply(value, width);
            case SMULH -> plain(ArmOpcodes.SMULH, value);
            case UMULH -> plain(ArmOpcodes.UMULH, value);
            case SDIV -> plain(ArmOpcodes.SDIV, value);
            case UDIV -> plain(ArmOpcodes.UDIV, value);
            case SREM -> remainder(ArmOpcodes.SDIV, value);
            case UREM -> remainder(ArmOpcodes.UDIV, value);
            case AND -> and(value, width);
            case OR -> logic(ArmOpcodes.ORR, value, width);
            case XOR -> logic(ArmOpcodes.EOR, value, width);
            case SHL, LSHR, ASHR, ROTR -> shift(value, width);
            case NEG -> code.integer(ArmOpcodes.NEG, width, code.register(left));
            case NOT -> code.integer(ArmOpcodes.MVN, width, code.register(left));
            case CLZ -> code.integer(ArmOpcodes.CLZ, width, code.register(left));
            case CTZ -> code.integer(ArmOpcodes.CLZ, width, code.integer(ArmOpcodes.RBIT, width, code.register(left)));
            case BSWAP ->
                code.integer(value.type() == Type.I16 ? ArmOpcodes.REV16 : ArmOpcodes.REV, width, code.register(left));
            case POPCOUNT -> countBits(left, width);
            default -> Register.NONE;
        };
    }

    private int plain(Opcode opcode, Value value) {
        return code.integer(
                opcode,
                Selection.width(value.type()),
                code.register(value.operand(0)),
                code.register(value.operand(1)));
    }

    private int remainder(Opcode division, Value value) {
        int divisor = code.register(value.operand(1));
        int dividend = code.register(value.operand(0));
        return code.integer(
                ArmOpcodes.MUL.subtracted(), Selection.width(value.type()), plain(division, value), divisor, dividend);
    }

    private int countBits(Value source, int width) {
        int bytes = code.define(code.newFloat(Long.BYTES), ArmOpcodes.FMOV_ACROSS, width, code.register(source))
                .defRegister(0);
        return code.integer(
                ArmOpcodes.FMOV_ACROSS, Integer.BYTES, code.floating(NeonOpcodes.COUNT_BITS, Long.BYTES, bytes));
    }

    private int add(Value left, Value right, int width) {
        if (right.isConstant() && Immediates.isAddend(right.immediate())) {
            return code.integerWith(ArmOpcodes.ADD_CONSTANT, width, right.immediate(), code.register(left));
        }
        boolean exchange = folds(left) && !folds(right);
        return combine(ArmOpcodes.ADD, exchange ? right : left, exchange ? left : right, width);
    }

    private boolean folds(Value operand) {
        return isFoldableProduct(operand) || shifted(operand) != null || extended(operand) != null;
    }

    private boolean isFoldableProduct(Value operand) {
        return code.isFoldable(operand, Op.MUL) && shiftOfSum(operand.operand(1)) < 0;
    }

    /** An addition or a subtraction. */
    private int combine(ArmOpcodes.Binary forms, Value left, Value right, int width) {
        if (isFoldableProduct(right)) {
            Factors factors = factors(right);
            Opcode opcode = forms.equals(ArmOpcodes.ADD)
                    ? factors.forms().added()
                    : factors.forms().subtracted();
            return code.integer(opcode, width, factors.left(), factors.right(), code.register(left));
        }
        Modified extension = extended(right);
        return extension == null ? withShift(forms, left, right, width) : withModifier(forms, left, extension, width);
    }

    private int withShift(ArmOpcodes.Binary forms, Value left, Value right, int width) {
        Modified shift = shifted(right);
        return shift == null
                ? code.integer(forms.plain(), width, code.register(left), code.register(right))
                : withModifier(forms, left, shift, width);
    }

    private int withModifier(ArmOpcodes.Binary forms, Value left, Modified right, int width) {
        return code.define(
                        code.newInteger(), forms.modified(), width, code.register(left), code.register(right.source()))
                .symbol(right.modifier())
                .defRegister(0);
    }

    private @Nullable Modified shifted(Value value) {
        boolean shifts =
                code.isFoldable(value, Op.SHL) || code.isFoldable(value, Op.LSHR) || code.isFoldable(value, Op.ASHR);
        return shifts && value.constantCount() >= 0
                ? new Modified(value.operand(0), shiftForms(value).name() + " #" + value.constantCount())
                : null;
    }

    /** An extension, perhaps scaled. One that is likely to vanish is left alone, since the plain form is faster. */
    private @Nullable Modified extended(Value value) {
        boolean scaled = code.isFoldable(value, Op.SHL)
                && value.constantCount() >= 0
                && value.constantCount() <= LARGEST_EXTENSION_SHIFT;
        Value extension = scaled ? value.operand(0) : value;
        if (!isExtension(extension) || !code.isInSameLoop(extension)) {
            return null;
        }
        Value source = extension.operand(0);
        boolean likelyFree = source.is(Op.LOAD) || (extension.is(Op.ZEXT) && source.type() == Type.I32);
        if (!scaled && (likelyFree || !extension.hasOneUse())) {
            return null;
        }
        String name = (extension.is(Op.SEXT) ? "sxt" : "uxt")
                + "bhw".charAt(Integer.numberOfTrailingZeros(source.type().bytes()));
        return new Modified(source, scaled ? name + " #" + value.constantCount() : name);
    }

    private static boolean isExtension(Value value) {
        return (value.is(Op.SEXT) || value.is(Op.ZEXT)) && value.operand(0).type() != Type.I1;
    }

    /** The n for which a factor is 2^n + 1, or -1. */
    private static int shiftOfSum(Value factor) {
        long less = factor.immediate() - 1;
        return factor.isConstant() && less > 0 && Long.bitCount(less) == 1 ? Long.numberOfTrailingZeros(less) : -1;
    }

    private int multiply(Value product, int width) {
        int shift = shiftOfSum(product.operand(1));
        if (shift >= 0) {
            return withModifier(
                    ArmOpcodes.ADD, product.operand(0), new Modified(product.operand(0), "lsl #" + shift), width);
        }
        Factors factors = factors(product);
        return code.integer(factors.forms().alone(), width, factors.left(), factors.right());
    }

    private Factors factors(Value product) {
        Value left = product.operand(0);
        Value right = product.operand(1);
        for (Op extension : List.of(Op.SEXT, Op.ZEXT)) {
            if (product.type() == Type.I64 && fitsWord(left, extension) && fitsWord(right, extension)) {
                return new Factors(extension == Op.SEXT ? ArmOpcodes.SMULL : ArmOpcodes.UMULL, word(left), word(right));
            }
        }
        return new Factors(ArmOpcodes.MUL, code.register(left), code.register(right));
    }

    private static boolean fitsWord(Value value, Op extension) {
        if (value.isConstant()) {
            return value.immediate()
                    == (extension == Op.SEXT
                            ? Type.I32.signed(value.immediate())
                            : Type.I32.unsigned(value.immediate()));
        }
        boolean topHalf = value.is(extension == Op.SEXT ? Op.ASHR : Op.LSHR) && value.constantCount() >= Integer.SIZE;
        boolean masked = extension == Op.ZEXT
                && value.is(Op.AND)
                && value.operand(1).isConstant()
                && fitsWord(value.operand(1), extension);
        return value.is(extension) || topHalf || masked;
    }

    /** A register whose low half is that of a value. */
    private int word(Value value) {
        boolean idle = isExtension(value)
                ? value.operand(0).type() == Type.I32
                : value.is(Op.AND) && value.operand(1).isConstant(0xFFFF_FFFFL);
        return code.register(idle && code.isInSameLoop(value) ? value.operand(0) : value);
    }

    private int and(Value value, int width) {
        Value left = value.operand(0);
        long mask = value.operand(1).isConstant()
                ? value.type().unsigned(value.operand(1).immediate())
                : -1;
        int length = Long.SIZE - Long.numberOfLeadingZeros(mask);
        boolean isField = mask > 0 && Long.bitCount(mask) == length;
        boolean shifts =
                (code.isFoldable(left, Op.LSHR) || code.isFoldable(left, Op.ASHR)) && left.constantCount() >= 0;
        int result;
        if (isField && shifts && left.constantCount() + length <= value.type().bits()) {
            result = field(ArmOpcodes.UBFX, width, left.operand(0), left.constantCount(), length);
        } else if (isField && length % Byte.SIZE == 0 && length <= Integer.SIZE && Integer.bitCount(length) == 1) {
            result = code.target().extend(code, code.register(left), length, false);
        } else {
            result = logic(ArmOpcodes.AND, value, width);
        }
        boolean bounded = value.operand(1).isConstant() && value.operand(1).immediate() >= 0;
        return bounded ? code.known().zeroAbove(result, length) : result;
    }

    private int field(Opcode opcode, int width, Value source, long position, long length) {
        return code.define(code.newInteger(), opcode, width, code.register(source))
                .immediate(position)
                .symbol(Long.toString(length))
                .defRegister(0);
    }

    private int logic(ArmOpcodes.Logic forms, Value value, int width) {
        Value left = value.operand(0);
        Value right = value.operand(1);
        if (right.isConstant() && Immediates.isMask(right.immediate(), width)) {
            return code.integerWith(forms.immediate(), width, right.immediate(), code.register(left));
        }
        boolean exchange = meritAsSecond(left) > meritAsSecond(right);
        Value first = exchange ? right : left;
        Value second = exchange ? left : right;
        return isComplement(second)
                ? withShift(forms.complemented(), first, second.operand(0), width)
                : withShift(forms.direct(), first, second, width);
    }

    private int meritAsSecond(Value operand) {
        return isComplement(operand) ? 2 : shifted(operand) == null ? 0 : 1;
    }

    private boolean isComplement(Value operand) {
        return operand.is(Op.NOT) && code.isInSameLoop(operand);
    }

    private static ArmOpcodes.Shift shiftForms(Value shift) {
        return switch (shift.op()) {
            case SHL -> ArmOpcodes.LSL;
            case LSHR -> ArmOpcodes.LSR;
            case ASHR -> ArmOpcodes.ASR;
            default -> ArmOpcodes.ROR;
        };
    }

    private int shift(Value value, int width) {
        Value source = value.operand(0);
        int bits = width * Byte.SIZE;
        if (!value.operand(1).isConstant()) {
            int count = code.register(Patterns.shiftCount(value.operand(1), bits));
            return code.integer(shiftForms(value).variable(), width, code.register(source), count);
        }
        long count = value.operand(1).immediate() & (bits - 1);
        if (value.is(Op.SHL) && isExtension(source) && code.isInSameLoop(source)) {
            long length = Math.min(source.operand(0).type().bits(), bits - count);
            return field(
                    source.is(Op.SEXT) ? ArmOpcodes.SBFIZ : ArmOpcodes.UBFIZ, width, source.operand(0), count, length);
        }
        boolean right = value.is(Op.LSHR) || value.is(Op.ASHR);
        int result;
        if (right
                && code.isFoldable(source, Op.SHL)
                && source.constantCount() >= 0
                && source.constantCount() <= count) {
            Opcode opcode = value.is(Op.ASHR) ? ArmOpcodes.SBFX : ArmOpcodes.UBFX;
            result = field(opcode, width, source.operand(0), count - source.constantCount(), bits - count);
        } else {
            result = code.integerWith(shiftForms(value).immediate(), width, count, code.register(source));
        }
        return value.is(Op.LSHR) ? code.known().zeroAbove(result, (int) (bits - count)) : result;
    }
}
