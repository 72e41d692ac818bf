package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.KnownBits;
import java.util.List;
import java.util.stream.IntStream;

/** Vector conversions, and the instructions that widen their sources or narrow their result on the way. */
final class NeonResizing {
    /** Half a register of narrow lanes: the upper half if the arrangement is a full one. */
    private record Half(Arrangement arrangement, int register) {}

    /** An instruction that halves the lanes of a source, after shifting them right by a count. */
    private record Narrowed(NeonOpcodes.Narrowing forms, Value source, long count) {}

    private final Selection code;
    private final NeonLanes lanes;

    NeonResizing(Selection code, NeonLanes lanes) {
        this.code = code;
        this.lanes = lanes;
    }

    private static int laneBytes(Value vector) {
        return vector.type().element().bytes();
    }

    /** Whether the value is an extension of this kind that doubles its lanes. */
    private static boolean doubles(Value value, Op extension) {
        return value.is(extension) && 2 * laneBytes(value.operand(0)) == laneBytes(value);
    }

    /** Whether the value has one number in all lanes, which such an extension could have made. */
    private static boolean isNarrowSplat(Value value, Op extension) {
        Value scalar = value.splatted();
        return scalar != null && fits(scalar, Type.integer(laneBytes(value) * Byte.SIZE / 2), extension == Op.SEXT);
    }

    private static boolean fits(Value scalar, Type narrow, boolean signed) {
        KnownBits bits = KnownBits.of(scalar);
        if (!signed) {
            return narrow.unsigned(bits.unsignedMax()) == bits.unsignedMax();
        } else if (scalar.is(Op.SEXT) && scalar.operand(0).type().bits() <= narrow.bits()) {
            return true;
        }
        return (bits.signedMin() >= ~narrow.maxSigned() && bits.signedMax() <= narrow.maxSigned())
                || (scalar.is(Op.ASHR) && fits(scalar.operand(0), narrow, true));
    }

    static boolean isLongProduct(Value value) {
        return value.is(Op.MUL)
                && (isLongPair(value.operand(0), value.operand(1)) || isLongPair(value.operand(1), value.operand(0)));
    }

    private static boolean isLongPair(Value extended, Value other) {
        return (doubles(extended, Op.SEXT) || doubles(extended, Op.ZEXT))
                && (doubles(other, extended.op()) || isNarrowSplat(other, extended.op()));
    }

    /** A sum, difference or product that extends its sources itself; NONE if the value is no such thing. */
    int longOperation(Value value) {
        if (isLongProduct(value)) {
            return applyLong(NeonOpcodes.MULTIPLY_LONG, value, Register.NONE);
        }
        if (!value.is(Op.ADD) && !value.is(Op.SUB)) {
            return Register.NONE;
        }
        boolean adds = value.is(Op.ADD);
        for (int side = 1; side >= (adds ? 0 : 1); side--) {
            Value term = value.operand(side);
            Value other = value.operand(1 - side);
            if (code.isFoldable(term, Op.MUL) && isLongProduct(term)) {
                return applyLong(
                        adds ? NeonOpcodes.MULTIPLY_ADD_LONG : NeonOpcodes.MULTIPLY_SUBTRACT_LONG,
                        term,
                        code.register(other));
            }
            if ((doubles(term, Op.SEXT) || doubles(term, Op.ZEXT)) && code.isInSameLoop(term)) {
                if (doubles(other, term.op())) {
                    return applyLong(adds ? NeonOpcodes.ADD_LONG : NeonOpcodes.SUBTRACT_LONG, value, Register.NONE);
                }
                Half half = half(term.operand(0));
                Opcode opcode = (adds ? NeonOpcodes.ADD_WIDE : NeonOpcodes.SUBTRACT_WIDE).of(term.is(Op.SEXT));
                return half.arrangement().apply(code, opcode, code.register(other), half.register());
            }
        }
        return Register.NONE;
    }

    /** Takes the upper halves out of the long products of one half of the lanes, or of both. */
    int highProduct(Value product) {
        Opcode multiply = NeonOpcodes.MULTIPLY_LONG.of(product.is(Op.SMULH));
        Arrangement whole = Arrangement.of(product.type());
        Arrangement half = new Arrangement(Arrangement.HALF, whole.laneBytes());
        int left = code.register(product.operand(0));
        int right = code.register(product.operand(1));
        int lower = half.apply(code, multiply, left, right);
        return whole.equals(half)
                ? half.applyWith(code, NeonOpcodes.SHRN.lower(), (long) Byte.SIZE * half.laneBytes(), lower)
                : whole.apply(code, NeonOpcodes.UZP.get(1), lower, whole.apply(code, multiply, left, right));
    }

    private int applyLong(NeonOpcodes.Signed forms, Value operation, int accumulator) {
        boolean splatFirst = operation.operand(0).splatted() != null;
        Value first = operation.operand(splatFirst ? 1 : 0);
        Value second = operation.operand(splatFirst ? 0 : 1);
        Value scalar = second.splatted();
        Half left = half(first.operand(0));
        Half right = scalar == null
                ? half(second.operand(0))
                : new Half(left.arrangement(), lanes.repeated(left.arrangement().laneBytes(), scalar));
        if (!left.arrangement().equals(right.arrangement())) {
            left = lowerHalf(first.operand(0));
            right = lowerHalf(second.operand(0));
        }
        Opcode opcode = forms.of(first.is(Op.SEXT));
        return accumulator == Register.NONE
                ? left.arrangement().apply(code, opcode, left.register(), right.register())
                : left.arrangement().apply(code, opcode, accumulator, left.register(), right.register());
    }

    private Half lowerHalf(Value vector) {
        return new Half(Arrangement.of(vector.type()), code.register(vector));
    }

    /** A vector of at most eight bytes, left in place if it is the upper half of another. */
    private Half half(Value vector) {
        int count = vector.type().lanes();
        boolean upper = vector.is(Op.SHUFFLE)
                && vector.type().bytes() == Arrangement.HALF
                && vector.operand(0).type().bytes() == Arrangement.FULL
                && isRun(vector, count);
        return upper
                ? new Half(Arrangement.of(vector.operand(0).type()), code.register(vector.operand(0)))
                : lowerHalf(vector);
    }

    /** Whether a shuffle takes consecutive lanes from one on. */
    private static boolean isRun(Value shuffle, int first) {
        List<Integer> indexes = shuffle.lanes().indexes();
        return IntStream.range(0, indexes.size()).allMatch(i -> indexes.get(i) == first + i);
    }

    int convert(Value value) {
        Value source = value.operand(0);
        return switch (value.op()) {
            case SEXT, ZEXT -> extend(source, laneBytes(value), value.is(Op.SEXT));
            case FEXT -> widenFloats(source);
            case TRUNC, FTRUNC -> {
                Narrowed first = narrowed(value);
                Arrangement half = new Arrangement(Arrangement.HALF, laneBytes(source) / 2);
                int register =
                        half.applyWith(code, first.forms().lower(), first.count(), code.register(first.source()));
                yield truncate(register, half.laneBytes(), laneBytes(value));
            }
            case SITOF, UITOF -> {
                int integers = extend(source, laneBytes(value), value.is(Op.SITOF));
                yield Arrangement.of(value.type()).apply(code, NeonOpcodes.TO_FLOAT.of(value.is(Op.SITOF)), integers);
            }
            default -> {
                boolean widens = laneBytes(value) > laneBytes(source);
                Arrangement wider = Arrangement.of(widens ? value.type() : source.type());
                int floats = widens ? widenFloats(source) : code.register(source);
                yield truncate(
                        wider.apply(code, NeonOpcodes.TO_INTEGER.of(value.is(Op.FTOSI)), floats),
                        wider.laneBytes(),
                        laneBytes(value));
            }
        };
    }

    private int widenFloats(Value source) {
        Half half = half(source);
        return half.arrangement().apply(code, NeonOpcodes.FCVTL, half.register());
    }

    private int extend(Value source, int toBytes, boolean signed) {
        if (laneBytes(source) == toBytes) {
            return code.register(source);
        }
        Half half = half(source);
        int register = half.arrangement().apply(code, NeonOpcodes.EXTEND.of(signed), half.register());
        for (int bytes = 2 * laneBytes(source); bytes < toBytes; bytes *= 2) {
            register = new Arrangement(Arrangement.HALF, bytes).apply(code, NeonOpcodes.EXTEND.of(signed), register);
        }
        return register;
    }

    private int truncate(int source, int fromBytes, int toBytes) {
        int register = source;
        for (int bytes = fromBytes / 2; bytes >= toBytes; bytes /= 2) {
            register = new Arrangement(Arrangement.HALF, bytes).apply(code, NeonOpcodes.XTN.lower(), register);
        }
        return register;
    }

    /** The first halving of a truncation, which takes in a clamp to the narrow range and a shift before that. */
    private Narrowed narrowed(Value truncation) {
        Value source = truncation.operand(0);
        if (truncation.is(Op.FTRUNC)) {
            return new Narrowed(NeonOpcodes.FCVTN, source, 0);
        }
        Type half = Type.integer(laneBytes(source) * Byte.SIZE / 2);
        Value signed = Patterns.clamped(source, half.minSigned(), half.maxSigned());
        Value unsigned = Patterns.clamped(source, 0, half.unsigned(-1));
        Value unclamped = signed != null ? signed : unsigned != null ? unsigned : source;
        boolean saturates = signed != null || unsigned != null;
        boolean shifts = (unclamped.is(Op.ASHR) || (unclamped.is(Op.LSHR) && !saturates))
                && code.isInSameLoop(unclamped)
                && unclamped.constantCount() > 0
                && unclamped.constantCount() <= half.bits();
        if (shifts) {
            NeonOpcodes.Narrowing forms =
                    signed != null ? NeonOpcodes.SQSHRN : saturates ? NeonOpcodes.SQSHRUN : NeonOpcodes.SHRN;
            return new Narrowed(forms, unclamped.operand(0), unclamped.constantCount());
        }
        return new Narrowed(
                signed != null ? NeonOpcodes.SQXTN : saturates ? NeonOpcodes.SQXTUN : NeonOpcodes.XTN, unclamped, 0);
    }

    /** A shuffle that puts a truncation above another half, as one instruction; NONE if it is no such thing. */
    int joinNarrowed(Value shuffle) {
        Value upper = shuffle.operand(1);
        boolean joins = shuffle.type().bytes() == Arrangement.FULL
                && upper.type().bytes() == Arrangement.HALF
                && (code.isFoldable(upper, Op.TRUNC) || code.isFoldable(upper, Op.FTRUNC))
                && upper.operand(0).type().bytes() == Arrangement.FULL
                && isRun(shuffle, 0);
        if (!joins) {
            return Register.NONE;
        }
        Narrowed step = narrowed(upper);
        return Arrangement.of(shuffle.type())
                .applyWith(
                        code,
                        step.forms().upper(),
                        step.count(),
                        code.register(shuffle.operand(0)),
                        code.register(step.source()));
    }
}
