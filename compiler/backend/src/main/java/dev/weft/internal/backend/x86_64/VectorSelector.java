package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.NarrowIdiom;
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
    private final ResizingSelector resizing;
    private final ProductSelector products;

    VectorSelector(Selection code, X86 target, X86Addresses addresses, FloatSelector floats) {
        this.code = code;
        this.target = target;
        this.addresses = addresses;
        this.floats = floats;
        this.avx512 = new Avx512Selector(code, target, floats);
        this.lanes = new LaneSelector(code, target, addresses, floats, avx512);
        this.resizing = new ResizingSelector(code, target, addresses, floats, lanes);
        this.products = new ProductSelector(code, target, floats, lanes);
    }

    static boolean isLegal(Value value, X86 target) {
        Type element = value.accessedType().element();
        if (value.is(Op.MASKED_LOAD) || value.is(Op.MASKED_STORE)) {
            return value.accessedType().bytes() >= 16
                    && (target.hasAvx512() || (target.has("avx2") && element.bits() >= Integer.SIZE));
        }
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
                    case FFLOOR, FCEIL, FCHOP, FRINT -> target.has("sse4.1");
                    case MUL -> true;
                    case SMULH, UMULH -> element == Type.I32;
                    case SUM_LANES -> from == Type.I8 && element == Type.I64;
                    case DOT_PAIRS -> from == Type.I16;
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
        Value count = counts.splatted();
        return count != null && (count.isConstant() || !mustBeConstant);
    }

    /** Returns the result's register, or NONE if there is no pattern. */
    int select(Value value) {
        Type type = value.type();
        int width = Selection.width(type);
        Value x = value.operand(0);
        NarrowIdiom idiom = NarrowIdiom.of(value);
        SseOpcodes.Pair whole = idiom == null ? null : PackedOpcodes.idiom(idiom.kind(), type.element());
        if (idiom != null && whole != null) {
            return binary(whole, type, idiom.left(), idiom.right());
        }
        return switch (value.op()) {
            case SPLAT, VECTOR, EXTRACT, INSERT, SHUFFLE -> lanes.select(value);
            case SHL, LSHR, ASHR -> isUniform(value.operand(1), false) ? shift(value) : direct(value);
            case NEG -> apply(Op.SUB, type, floats.repeated(type, 0), code.register(x));
            case NOT -> invert(type, code.register(x));
            case FNEG, FABS -> floats.changeSign(value);
            case FMA -> floats.fused(value, PackedOpcodes.FUSED);
            case FSQRT ->
                code.define(code.newRegister(type), PackedOpcodes.SQUARE_ROOT, width, code.register(x))
                        .symbol(type.element() == Type.F32 ? "sqrtps" : "sqrtpd")
                        .defRegister(0);
            case FFLOOR, FCEIL, FCHOP, FRINT ->
                floats.round(value, PackedOpcodes.ROUND)
                        .symbol((target.hasAvx512() ? "rndscale" : "round")
                                + (type.element() == Type.F32 ? "ps" : "pd"))
                        .defRegister(0);
            case ICMP, FCMP -> compare(Comparison.of(value));
            case SELECT -> choose(value);
            case ZEXT, SEXT, TRUNC, FEXT, FTRUNC, SITOF, UITOF, FTOSI, FTOUI -> resizing.select(value);
            case MUL -> {
                int special = products.select(value);
                yield special == Register.NONE ? direct(value) : special;
            }
            case SMULH, UMULH -> type.element() == Type.I32 ? products.highWords(value) : direct(value);
            case SUM_LANES -> floats.apply(PackedOpcodes.SUM_BYTES, width, code.register(x), floats.repeated(type, 0));
            case DOT_PAIRS -> binary(PackedOpcodes.DOT_PAIRS, type, x, value.operand(1));
            default -> direct(value);
        };
    }

    /** Returns a masked load's register, or NONE for a store. */
    int maskedAccess(Value access) {
        Type type = access.accessedType();
        boolean loads = access.is(Op.MASKED_LOAD);
        Value mask = access.operand(access.operandCount() - 1);
        int data = loads ? code.newRegister(type) : code.register(access.operand(1));
        MemoryOperand place = addresses.match(access.operand(0));
        MachineInstruction instruction = target.hasAvx512()
                ? avx512.maskedAccess(mask, loads)
                : code.make(loads ? PackedOpcodes.MASKED_LOAD : PackedOpcodes.MASKED_STORE, type.bytes())
                        .detail(LaneSelector.letter(type))
                        .use(code.register(mask));
        code.add(place.attachTo(loads ? instruction.def(data) : instruction.use(data), access));
        return loads ? data : Register.NONE;
    }

    private int direct(Value value) {
        Type type = value.type();
        Value left = value.operand(0);
        Value right = value.operand(1);
        SseOpcodes.Pair forms = PackedOpcodes.direct(value.op(), type.element(), target);
        if (forms == null) {
            return switch (value.op()) {
                case SMIN -> extreme(Condition.GREATER, right, left, value);
                case SMAX -> extreme(Condition.GREATER, left, right, value);
                case UMIN -> extreme(Condition.ABOVE, right, left, value);
                case UMAX -> extreme(Condition.ABOVE, left, right, value);
                default -> Register.NONE;
            };
        }
        return binary(forms, type, left, right);
    }

    /** Without VEX, a memory operand would have to be aligned. */
    private int binary(SseOpcodes.Pair forms, Type type, Value left, Value right) {
        return target.hasAvx()
                ? addresses.binary(forms.vex(), type, left, right)
                : floats.apply(forms, Selection.width(type), code.register(left), code.register(right));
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
        Value count = Objects.requireNonNull(value.operand(1).splatted());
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
        long[] fixed = Patterns.constantWords(mask);
        if (fixed != null && target.hasAvx() && type.element().bits() >= Integer.SIZE && width <= 32) {
            return lanes.blendWords(width, fixed, ifTrue, ifFalse);
        }
        if (isZero(select.operand(2))) {
            return floats.apply(SseOpcodes.AND, width, code.register(mask), ifTrue);
        }
        return isZero(select.operand(1))
                ? floats.apply(SseOpcodes.AND_NOT, width, code.register(mask), ifFalse)
                : lanes.blend(width, code.register(mask), ifTrue, ifFalse);
    }

    private static boolean isZero(Value vector) {
        Value lane = vector.splatted();
        return lane != null && lane.isConstant() && lane.immediate() == 0;
    }
}
