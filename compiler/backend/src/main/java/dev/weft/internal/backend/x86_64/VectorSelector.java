package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Objects;

/** The patterns for operations that work lane by lane. {@link LaneSelector} has those that move lanes about. */
final class VectorSelector {
    private final Selection code;
    private final X86 target;
    private final X86Addresses addresses;
    private final FloatSelector floats;
    private final LaneSelector lanes;
    private final Avx512Selector avx512;

    VectorSelector(Selection code, X86 target, X86Addresses addresses, FloatSelector floats) {
        this.code = code;
        this.target = target;
        this.addresses = addresses;
        this.floats = floats;
        this.avx512 = new Avx512Selector(code, target, floats);
        this.lanes = new LaneSelector(code, target, addresses, floats, avx512);
    }

    static boolean isLegal(Value value, X86 target) {
        Type element = value.type().element();
        Type source = value.operand(0).type();
        Type from = source.element();
        boolean wide = Math.max(value.type().bytes(), source.bytes()) > 16;
        if (wide && !target.has("avx2") && !(element.isFloat() && from.isFloat() && !value.is(Op.SHUFFLE))) {
            return false;
        }
        return PackedOpcodes.direct(value.op(), element, target) != null
                || switch (value.op()) {
                    case NEG, NOT, FNEG, FABS, FSQRT, FEXT, FTRUNC, FCMP, ZEXT, SEXT, TRUNC -> true;
                    case FMA -> target.has("fma");
                    case MUL -> true;
                    case SHL, LSHR -> isUniform(value.operand(1), element == Type.I8);
                    case ASHR -> element != Type.I64 && element != Type.I8 && isUniform(value.operand(1), false);
                    case ICMP, SMIN, SMAX, UMIN, UMAX -> from != Type.I64 || target.has("sse4.2");
                    case SELECT ->
                        !source.isVector() || source.bytes() == value.type().bytes();
                    case SITOF -> from == Type.I32 || target.hasAvx512();
                    case FTOSI -> element == Type.I32 || target.hasAvx512();
                    case UITOF, FTOUI -> target.hasAvx512();
                    case SHUFFLE -> LaneSelector.canShuffle(value, target);
                    default -> false;
                };
    }

    private static boolean isUniform(Value counts, boolean mustBeConstant) {
        Value count = Patterns.splatted(counts);
        return count != null && (count.isConstant() || !mustBeConstant);
    }

    /** Returns the result's register, or NONE if there is no pattern. */
    int select(Value value) {
        Type type = value.type();
        int width = Selection.width(type);
        Value x = value.operand(0);
        return switch (value.op()) {
            case SPLAT, VECTOR, EXTRACT, INSERT, SHUFFLE -> lanes.select(value);
            case SHL, LSHR, ASHR -> isUniform(value.operand(1), false) ? shift(value) : direct(value);
            case NEG -> apply(Op.SUB, type, floats.repeated(type, 0), code.register(x));
            case NOT -> invert(type, code.register(x));
            case FNEG, FABS -> floats.changeSign(value);
            case FMA -> floats.fused(value, PackedOpcodes.FUSED);
            case FSQRT ->
                named(PackedOpcodes.SQUARE_ROOT, type.element() == Type.F32 ? "sqrtps" : "sqrtpd", type, width, x);
            case ICMP, FCMP -> compare(Comparison.of(value));
            case SELECT -> choose(value);
            case ZEXT, SEXT -> extend(type, x, value.is(Op.SEXT));
            case TRUNC -> target.hasAvx512() ? avx512.truncate(type, x) : truncate(type, x);
            case FEXT, FTRUNC, SITOF, UITOF, FTOSI, FTOUI -> convert(value);
            case MUL -> needsOnlyWords(value) ? multiply(value) : direct(value);
            default -> direct(value);
        };
    }

    private int named(Opcode opcode, String mnemonic, Type type, int width, Value source) {
        return code.define(code.newRegister(type), opcode, width, code.register(source))
                .symbol(mnemonic)
                .immediate(Math.min(type.bytes(), source.type().bytes()))
                .defRegister(0);
    }

    private int convert(Value value) {
        Type to = value.type();
        Type from = value.operand(0).type();
        String sign = value.is(Op.UITOF) || value.is(Op.FTOUI) ? "u" : "";
        String mnemonic = (to.element().isFloat() ? "cvt" : "cvtt") + format(from, sign) + "2" + format(to, sign);
        Opcode opcode = to.bytes() < from.bytes() ? PackedOpcodes.CONVERT_NARROWER : PackedOpcodes.CONVERT_WIDER;
        return named(opcode, mnemonic, to, Math.max(Selection.width(to), Selection.width(from)), value.operand(0));
    }

    private static String format(Type vector, String sign) {
        return switch (vector.element()) {
            case F32 -> "ps";
            case F64 -> "pd";
            case I32 -> sign + "dq";
            default -> sign + "qq";
        };
    }

    /** Whether a product of 64-bit lanes is one multiplication of their low halves. */
    private static boolean needsOnlyWords(Value product) {
        return product.type().element() == Type.I64
                && ((isWord(product.operand(0), true) && isWord(product.operand(1), true))
                        || (isWord(product.operand(0), false) && isWord(product.operand(1), false)));
    }

    private int direct(Value value) {
        Type type = value.type();
        Value left = value.operand(0);
        Value right = value.operand(1);
        SseOpcodes.Pair forms = PackedOpcodes.direct(value.op(), type.element(), target);
        if (forms == null) {
            return switch (value.op()) {
                case MUL -> multiply(value);
                case SMIN -> extreme(Condition.GREATER, right, left, value);
                case SMAX -> extreme(Condition.GREATER, left, right, value);
                case UMIN -> extreme(Condition.ABOVE, right, left, value);
                case UMAX -> extreme(Condition.ABOVE, left, right, value);
                default -> Register.NONE;
            };
        }
        // Without VEX, a memory operand would have to be aligned.
        return target.hasAvx()
                ? addresses.binary(forms.vex(), type, left, right)
                : apply(value.op(), type, code.register(left), code.register(right));
    }

    private int apply(Op op, Type type, int left, int right) {
        SseOpcodes.Pair forms = Objects.requireNonNull(PackedOpcodes.direct(op, type.element(), target));
        return floats.apply(forms, Selection.width(type), left, right);
    }

    private int invert(Type type, int source) {
        return floats.apply(SseOpcodes.XOR, Selection.width(type), source, floats.repeated(type, -1));
    }

    private int shift(Value value) {
        Type type = value.type();
        int width = Selection.width(type);
        Value count = Objects.requireNonNull(Patterns.splatted(value.operand(1)));
        int source = code.register(value.operand(0));
        String stem = value.is(Op.SHL) ? "psll" : value.is(Op.LSHR) ? "psrl" : "psra";
        if (type.element() == Type.I8) {
            int amount = (int) count.immediate() & 7;
            int kept = floats.repeated(type, value.is(Op.SHL) ? 0xFF << amount : 0xFF >> amount);
            return apply(Op.AND, type, lanes.shift(stem + "w", width, source, amount), kept);
        }
        String mnemonic = stem + LaneSelector.letter(type);
        if (count.isConstant()) {
            return lanes.shift(mnemonic, width, source, (int) count.immediate() & 0xFF);
        }
        int amount = code.define(code.newFloat(16), SseOpcodes.MOVD, Long.BYTES, code.extended(count, false))
                .defRegister(0);
        return code.define(code.newFloat(width), target.pick(PackedOpcodes.SHIFT_BY_SCALAR), width, source, amount)
                .symbol(mnemonic)
                .defRegister(0);
    }

    /** Builds the products that have no instruction from those of the even lanes and those of the odd ones. */
    private int multiply(Value product) {
        Type type = product.type();
        int left = code.register(product.operand(0));
        int right = code.register(product.operand(1));
        int width = Selection.width(type);
        if (type.element() == Type.I8) {
            Type words = Objects.requireNonNull(Type.I16.withLanes(width / Short.BYTES));
            int even = apply(Op.AND, words, apply(Op.MUL, words, left, right), floats.repeated(words, 0xFF));
            int odd = apply(Op.MUL, words, lanes.shift("psrlw", width, left, 8), lanes.shift("psrlw", width, right, 8));
            return apply(Op.OR, words, even, lanes.shift("psllw", width, odd, 8));
        }
        int low = floats.apply(PackedOpcodes.MULTIPLY_EVEN, width, left, right);
        int leftHigh = lanes.shift("psrlq", width, left, Integer.SIZE);
        int rightHigh = lanes.shift("psrlq", width, right, Integer.SIZE);
        if (type.element() == Type.I32) {
            int odd = floats.apply(PackedOpcodes.MULTIPLY_EVEN, width, leftHigh, rightHigh);
            return lanes.permute(lanes.pick(low, odd, 0, 2, 0, 2), 0, 2, 1, 3);
        }
        if (target.has("sse4.1") && isWord(product.operand(0), true) && isWord(product.operand(1), true)) {
            return floats.apply(PackedOpcodes.MULTIPLY_EVEN_SIGNED, width, left, right);
        }
        boolean leftIsWord = isWord(product.operand(0), false);
        boolean rightIsWord = isWord(product.operand(1), false);
        if (leftIsWord && rightIsWord) {
            return low;
        }
        int one = floats.apply(PackedOpcodes.MULTIPLY_EVEN, width, leftHigh, right);
        int other = floats.apply(PackedOpcodes.MULTIPLY_EVEN, width, rightHigh, left);
        int cross = leftIsWord ? other : rightIsWord ? one : apply(Op.ADD, type, one, other);
        return apply(Op.ADD, type, low, lanes.shift("psllq", width, cross, Integer.SIZE));
    }

    /** Whether each 64-bit lane is plainly a number of 32 bits. */
    private static boolean isWord(Value vector, boolean signed) {
        Value lane = Patterns.splatted(vector);
        Value value = lane == null ? vector : lane;
        if (value.isConstant()) {
            return value.immediate()
                    == (signed ? Type.I32.signed(value.immediate()) : Type.I32.unsigned(value.immediate()));
        }
        return value.is(signed ? Op.SEXT : Op.ZEXT) || (!signed && value.is(Op.AND) && isWord(value.operand(1), false));
    }

    /** The hardware has "equal" and "signed greater"; the rest comes from exchanging, inverting and flipping signs. */
    private int compare(Comparison test) {
        Type type = test.type();
        int width = Selection.width(type);
        if (avx512.wantsMaskRegister(test)) {
            return avx512.compare(test);
        }
        if (test.condition().isFloat()) {
            return floats.mask(
                    test,
                    type.element() == Type.F32 ? PackedOpcodes.COMPARE_SINGLES : PackedOpcodes.COMPARE_DOUBLES,
                    width);
        }
        int size = LaneSelector.size(type);
        int left = code.register(test.left());
        int right = code.register(test.right());
        return switch (test.condition()) {
            case EQUAL -> floats.apply(PackedOpcodes.EQUAL.get(size), width, left, right);
            case GREATER -> floats.apply(PackedOpcodes.GREATER.get(size), width, left, right);
            case ABOVE -> {
                int sign = floats.repeated(type, type.element().minSigned());
                int flipped = apply(Op.XOR, type, left, sign);
                yield floats.apply(PackedOpcodes.GREATER.get(size), width, flipped, apply(Op.XOR, type, right, sign));
            }
            case LESS, BELOW -> compare(test.swapped());
            default -> invert(type, compare(test.negated()));
        };
    }

    private int extreme(Condition condition, Value left, Value right, Value value) {
        int mask = compare(new Comparison(condition, left, right));
        return lanes.blend(
                Selection.width(value.type()), mask, code.register(value.operand(0)), code.register(value.operand(1)));
    }

    private int choose(Value select) {
        Type type = select.type();
        int width = Selection.width(type);
        Value mask = select.operand(0);
        int ifTrue = code.register(select.operand(1));
        int ifFalse = code.register(select.operand(2));
        if (mask.is(Op.FCMP) && (mask.predicate() == Predicate.FLT || mask.predicate() == Predicate.FGT)) {
            boolean straight = mask.operand(0) == select.operand(1) && mask.operand(1) == select.operand(2);
            if (straight || (mask.operand(0) == select.operand(2) && mask.operand(1) == select.operand(1))) {
                boolean least = straight == (mask.predicate() == Predicate.FLT);
                return floats.apply(
                        (least ? PackedOpcodes.MINIMUM : PackedOpcodes.MAXIMUM).get(type.element() == Type.F32 ? 0 : 1),
                        width,
                        ifTrue,
                        ifFalse);
            }
        }
        if ((mask.is(Op.ICMP) || mask.is(Op.FCMP))
                && code.isLocal(mask)
                && avx512.wantsMaskRegister(Comparison.of(mask))) {
            return avx512.choose(Comparison.of(mask), ifTrue, ifFalse);
        }
        if (isZero(select.operand(2))) {
            return floats.apply(SseOpcodes.AND, width, code.register(mask), ifTrue);
        }
        return isZero(select.operand(1))
                ? floats.apply(SseOpcodes.AND_NOT, width, code.register(mask), ifFalse)
                : lanes.blend(width, code.register(mask), ifTrue, ifFalse);
    }

    private static boolean isZero(Value vector) {
        Value lane = Patterns.splatted(vector);
        return lane != null && lane.isConstant() && lane.immediate() == 0;
    }

    private int extend(Type type, Value source, boolean signed) {
        if (target.has("sse4.1")) {
            String mnemonic =
                    (signed ? "pmovsx" : "pmovzx") + LaneSelector.letter(source.type()) + LaneSelector.letter(type);
            if (!code.isFoldableLoad(source) || type.bytes() < 16) {
                return named(PackedOpcodes.WIDEN, mnemonic, type, Selection.width(type), source);
            }
            MemoryOperand from = addresses.match(source.operand(0));
            MachineInstruction load = code.define(code.newRegister(type), PackedOpcodes.WIDEN_LOAD, type.bytes())
                    .symbol(mnemonic);
            return from.attachTo(load, source).defRegister(0);
        }
        int result = code.register(source);
        for (int size = LaneSelector.size(source.type()); size < LaneSelector.size(type); size++) {
            int zero = floats.constant(0, 0);
            int upper = signed ? floats.apply(PackedOpcodes.GREATER.get(size), 16, zero, result) : zero;
            result = floats.apply(PackedOpcodes.UNPACK_LOW.get(size), 16, result, upper);
        }
        return result;
    }

    private int truncate(Type type, Value source) {
        int low = lanes.part(source, 0);
        int high = source.type().bytes() > 16 ? lanes.part(source, 1) : low;
        for (int size = LaneSelector.size(source.type()); size > LaneSelector.size(type); size--) {
            low = lanes.alternate(size - 1, low, high, false);
            high = low;
        }
        return low;
    }
}
