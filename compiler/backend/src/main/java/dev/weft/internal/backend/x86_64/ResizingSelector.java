package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.Objects;

/** The patterns that convert vectors, widen their lanes or narrow them. */
final class ResizingSelector {
    private static final int PART = 16;

    private final Selection code;
    private final X86 target;
    private final X86Addresses addresses;
    private final FloatSelector floats;
    private final LaneSelector lanes;
    private final Avx512Selector avx512;

    ResizingSelector(Selection code, X86 target, X86Addresses addresses, FloatSelector floats, LaneSelector lanes) {
        this.code = code;
        this.target = target;
        this.addresses = addresses;
        this.floats = floats;
        this.lanes = lanes;
        avx512 = new Avx512Selector(code, target, floats);
    }

    int select(Value value) {
        return switch (value.op()) {
            case ZEXT, SEXT -> extend(value.type(), value.operand(0), value.is(Op.SEXT));
            case TRUNC -> truncate(value.type(), value.operand(0));
            default -> convert(value);
        };
    }

    private int named(Opcode opcode, String mnemonic, Type type, int width, Value source) {
        return code.define(code.newRegister(type), opcode, width, code.register(source))
                .symbol(mnemonic)
                .immediate(Math.min(type.bytes(), source.type().bytes()))
                .defRegister(0);
    }

    private int loaded(Opcode opcode, String mnemonic, Type type, Value load) {
        MemoryOperand from = addresses.match(load.operand(0));
        return from.attachTo(
                        code.define(code.newRegister(type), opcode, type.bytes())
                                .symbol(mnemonic),
                        load)
                .defRegister(0);
    }

    private int convert(Value value) {
        Type to = value.type();
        Type from = value.operand(0).type();
        String sign = value.is(Op.UITOF) || value.is(Op.FTOUI) ? "u" : "";
        String mnemonic = (to.element().isFloat() ? "cvt" : "cvtt") + format(from, sign) + "2" + format(to, sign);
        if (to.bytes() > from.bytes() && to.bytes() >= PART && code.isFoldableLoad(value.operand(0))) {
            return loaded(PackedOpcodes.CONVERT_LOAD, mnemonic, to, value.operand(0));
        }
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

    private int extend(Type type, Value source, boolean signed) {
        if (target.has("sse4.1")) {
            String mnemonic =
                    (signed ? "pmovsx" : "pmovzx") + LaneSelector.letter(source.type()) + LaneSelector.letter(type);
            if (!code.isFoldableLoad(source) || type.bytes() < 16) {
                return named(PackedOpcodes.WIDEN, mnemonic, type, Selection.width(type), source);
            }
            return loaded(PackedOpcodes.WIDEN_LOAD, mnemonic, type, source);
        }
        int result = code.register(source);
        for (int size = LaneSelector.size(source.type()); size < LaneSelector.size(type); size++) {
            int zero = floats.constant(0, 0);
            int upper = signed ? floats.apply(PackedOpcodes.GREATER.get(size), 16, zero, result) : zero;
            result = floats.apply(PackedOpcodes.UNPACK_LOW.get(size), 16, result, upper);
        }
        return result;
    }

    /** A truncation takes in a clamp to the narrow range, as packing saturates. */
    private int truncate(Type type, Value source) {
        Type lane = type.element();
        Value signed = Patterns.clamped(source, lane.minSigned(), lane.maxSigned());
        if (target.hasAvx512()) {
            return signed == null ? avx512.truncate("", type, source) : avx512.truncate("s", type, signed);
        }
        Value bytes = lane == Type.I8 ? Patterns.clamped(source, 0, lane.unsigned(-1)) : null;
        Value unclamped = lane == Type.I16 ? signed : bytes;
        int from = LaneSelector.size(source.type());
        boolean packs = unclamped != null && source.type().element() != Type.I64;
        if (!packs && target.has("ssse3") && lane != Type.I32) {
            return pickBytes(type, source);
        }
        Value whole = packs ? Objects.requireNonNull(unclamped) : source;
        int low = lanes.part(whole, 0);
        int high = source.type().bytes() > PART ? lanes.part(whole, 1) : low;
        for (int size = from; size > LaneSelector.size(type); size--) {
            low = packs
                    ? floats.apply(size == 2 ? PackedOpcodes.PACK_WORDS : PackedOpcodes.PACK_BYTES, PART, low, high)
                    : lanes.alternate(PART, size - 1, low, high, false);
            high = low;
        }
        return low;
    }

    /** Gathers the wanted bytes at the start of each part, and joins those. */
    private int pickBytes(Type type, Value source) {
        int width = Selection.width(source.type());
        int narrow = type.element().bytes();
        int wide = source.type().element().bytes();
        long[] picks = new long[Math.max(PART, width)];
        Arrays.setAll(picks, i -> (i % PART / narrow * wide + i % narrow) % PART);
        int picked = floats.apply(
                PackedOpcodes.PSHUFB,
                picks.length,
                code.register(source),
                floats.constant(Patterns.pack(Byte.SIZE, picks)));
        if (width <= PART) {
            return picked;
        }
        return floats.apply(
                PackedOpcodes.UNPACK_LOW.get(Integer.numberOfTrailingZeros(type.bytes() / 2)),
                PART,
                lanes.part(picked, width, 0),
                lanes.part(picked, width, 1));
    }
}
