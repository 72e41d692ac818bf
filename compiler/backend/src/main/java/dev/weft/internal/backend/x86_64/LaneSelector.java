package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.MemoryOperand;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.List;

/**
 * The patterns that build vectors, take them apart and shuffle them. Most instructions cannot cross the middle of a
 * 32-byte register, so such a vector is handled as two <em>halves</em> of 16 bytes where nothing better applies.
 */
final class LaneSelector {
    private static final int HALF = 16;

    /** What PSHUFB turns into a zero byte. */
    private static final int NO_BYTE = 0x80;

    /** How one half of a shuffle's result can be made. */
    private enum Shape {
        /** Consecutive lanes of one half. */
        SLICE,
        /** Blocks from two halves in turn, from the start of each or from the middle. */
        INTERLEAVED,
        /** Every other lane of two halves. */
        ALTERNATE,
        GENERAL
    }

    /** One half of a shuffle's result: for each lane, the source half (0 to 3) and the lane within it. */
    private record Recipe(int[] halves, int[] lanes, int size) {
        static Recipe of(Value shuffle, int half) {
            int size = LaneSelector.size(shuffle.type());
            int perHalf = HALF >> size;
            int perOperand = shuffle.operand(0).type().lanes();
            int count = Math.min(perHalf, shuffle.type().lanes());
            Recipe recipe = new Recipe(new int[count], new int[count], size);
            for (int i = 0; i < count; i++) {
                int index = shuffle.lanes().indexes().get(half * perHalf + i);
                recipe.halves[i] = index / perOperand * 2 + index % perOperand / perHalf;
                recipe.lanes[i] = index % perOperand % perHalf;
            }
            return recipe;
        }

        int last() {
            return halves[halves.length - 1];
        }

        /** The number of lanes at the start that are consecutive in one half. */
        int run() {
            int run = 1;
            while (run < lanes.length && halves[run] == halves[0] && lanes[run] == lanes[0] + run) {
                run++;
            }
            return run;
        }

        Shape shape() {
            int run = run();
            int perHalf = HALF >> size;
            boolean interleaved = Integer.bitCount(run) == 1 && (lanes[0] == 0 || lanes[0] == perHalf / 2);
            boolean alternate = lanes[0] < 2 && size < 3;
            for (int i = 0; i < lanes.length; i++) {
                interleaved &= halves[i] == (i / run % 2 == 0 ? halves[0] : last()) && lanes[i] == lanes[0] + i / (2 * run) * run + i % run;
                alternate &= halves[i] == (i < perHalf / 2 ? halves[0] : last()) && lanes[i] == (lanes[0] + 2 * i) % perHalf;
            }
            return run == lanes.length ? Shape.SLICE : interleaved ? Shape.INTERLEAVED : alternate ? Shape.ALTERNATE : Shape.GENERAL;
        }
    }

    private final Selection code;
    private final X86 target;
    private final X86Addresses addresses;
    private final FloatSelector floats;

    LaneSelector(Selection code, X86 target, X86Addresses addresses, FloatSelector floats) {
        this.addresses = addresses;
        this.code = code;
        this.target = target;
        this.floats = floats;
    }

    /** The logarithm of a lane's bytes. */
    static int size(Type vector) {
        return Integer.numberOfTrailingZeros(vector.element().bytes());
    }

    static boolean canShuffle(Value shuffle, X86 target) {
        return size(shuffle.type()) >= 2 || target.has("ssse3") || Recipe.of(shuffle, 0).shape() != Shape.GENERAL;
    }

    int select(Value value) {
        Type type = value.type();
        long[] words = Patterns.constantWords(value);
        if (words != null) {
            return floats.constant(words);
        }
        Value splatted = Patterns.splatted(value);
        if (splatted != null) {
            return splatted.is(Op.LOAD) && canBroadcast(type, splatted) ? broadcast(type, splatted) : splat(type, splatted);
        }
        return switch (value.op()) {
            case VECTOR -> gather(value, 0, type.lanes());
            case EXTRACT -> extract(value.operand(0), (int) value.immediate());
            case INSERT -> {
                long[] chosen = new long[type.lanes()];
                chosen[(int) value.immediate()] = -1;
                int mask = floats.constant(Patterns.pack(type.element().bits(), chosen));
                yield blend(Selection.width(type), mask, splat(type, value.operand(1)), code.register(value.operand(0)));
            }
            default -> shuffle(value);
        };
    }

    /** A 16-byte register with a scalar in its first lane. */
    private int first(Value scalar) {
        Opcode opcode = scalar.type().isGeneral() ? SseOpcodes.MOVD : SseOpcodes.REINTERPRET;
        return code.define(code.newFloat(HALF), opcode, Selection.width(scalar.type()), code.register(scalar)).defRegister(0);
    }

    private int splat(Type type, Value scalar) {
        int result = first(scalar);
        int width = Selection.width(type);
        if (target.has("avx2")) {
            return code.define(code.newFloat(width), PackedOpcodes.WIDEN, width, result)
                    .symbol("pbroadcast" + "bwdq".charAt(size(type)))
                    .defRegister(0);
        }
        for (int size = size(type); size < 2; size++) {
            result = floats.apply(PackedOpcodes.UNPACK_LOW.get(size), HALF, result, result);
        }
        result = size(type) == 3 ? permute(result, 0, 1, 0, 1) : permute(result, 0, 0, 0, 0);
        return width > HALF ? code.floating(PackedOpcodes.JOIN_HALVES, width, result, result) : result;
    }

    private boolean canBroadcast(Type type, Value load) {
        return target.has("avx2") && code.isFoldableLoad(load) && type.bytes() >= HALF;
    }

    private int broadcast(Type type, Value load) {
        MemoryOperand from = addresses.match(load.operand(0));
        MachineInstruction broadcast = code.define(code.newRegister(type), PackedOpcodes.BROADCAST_LOAD, type.bytes());
        return from.attachTo(broadcast.symbol("pbroadcast" + "bwdq".charAt(size(type))), load).defRegister(0);
    }

    /** Joins some operands of a VECTOR, by halves. */
    private int gather(Value vector, int start, int count) {
        if (count == 1) {
            return first(vector.operand(start));
        }
        int low = gather(vector, start, count / 2);
        int high = gather(vector, start + count / 2, count / 2);
        int size = size(vector.type()) + Integer.numberOfTrailingZeros(count / 2);
        return size < PackedOpcodes.UNPACK_LOW.size()
                ? floats.apply(PackedOpcodes.UNPACK_LOW.get(size), HALF, low, high)
                : code.floating(PackedOpcodes.JOIN_HALVES, 2 * HALF, low, high);
    }

    private int extract(Value vector, int lane) {
        Type element = vector.type().element();
        int offset = lane * element.bytes();
        int lowered = slice(half(vector, offset / HALF), offset % HALF);
        Opcode opcode = element.isGeneral() ? SseOpcodes.MOVD : SseOpcodes.REINTERPRET;
        return code.define(code.newRegister(element), opcode, Selection.width(element), lowered).defRegister(0);
    }

    int half(Value vector, int which) {
        int whole = code.register(vector);
        return vector.type().bytes() <= HALF ? whole : code.floating(which == 0 ? SseOpcodes.REINTERPRET : PackedOpcodes.UPPER_HALF, HALF, whole);
    }

    /** Moves the bytes of a half from an offset on down to its start. */
    private int slice(int half, int offset) {
        if (offset % Integer.BYTES != 0) {
            return code.define(code.newFloat(HALF), target.pick(PackedOpcodes.SHIFT_BYTES_DOWN), HALF, half).immediate(offset).defRegister(0);
        }
        int start = offset / Integer.BYTES;
        return start == 0 ? half : permute(half, start, start + 1, start + 2, start + 3);
    }

    private int shuffle(Value shuffle) {
        if (shuffle.type().bytes() <= HALF) {
            return cook(shuffle, Recipe.of(shuffle, 0));
        }
        Recipe low = Recipe.of(shuffle, 0);
        Recipe high = Recipe.of(shuffle, 1);
        if (size(shuffle.type()) >= 2 && (low.shape() != Shape.SLICE || high.shape() != Shape.SLICE)) {
            return permuteWide(shuffle);
        }
        return code.floating(PackedOpcodes.JOIN_HALVES, 2 * HALF, cook(shuffle, low), cook(shuffle, high));
    }

    /** Permutes each operand across the whole register, and blends the two. */
    private int permuteWide(Value shuffle) {
        int parts = shuffle.type().element().bytes() / Integer.BYTES;
        int perOperand = shuffle.operand(0).type().lanes();
        long[] indexes = new long[2 * HALF / Integer.BYTES];
        int fromSecond = 0;
        for (int i = 0; i < indexes.length; i++) {
            int index = shuffle.lanes().indexes().get(i / parts);
            indexes[i] = (long) index % perOperand * parts + i % parts;
            fromSecond |= index / perOperand << i;
        }
        int pattern = floats.constant(Patterns.pack(Integer.SIZE, indexes));
        int first = code.floating(PackedOpcodes.PERMUTE, 2 * HALF, pattern, code.register(shuffle.operand(0)));
        int second = code.floating(PackedOpcodes.PERMUTE, 2 * HALF, pattern, code.register(shuffle.operand(1)));
        if (fromSecond == 0 || fromSecond == 0xFF) {
            return fromSecond == 0 ? first : second;
        }
        return code.define(code.newFloat(2 * HALF), PackedOpcodes.BLEND_IMMEDIATE, 2 * HALF, first, second).immediate(fromSecond).defRegister(0);
    }

    private int source(Value shuffle, int half) {
        return half(shuffle.operand(half / 2), half % 2);
    }

    private int cook(Value shuffle, Recipe recipe) {
        int first = source(shuffle, recipe.halves[0]);
        int last = recipe.last() == recipe.halves[0] ? first : source(shuffle, recipe.last());
        return switch (recipe.shape()) {
            case SLICE -> slice(first, recipe.lanes[0] << recipe.size);
            case INTERLEAVED -> {
                List<SseOpcodes.Pair> unpack = recipe.lanes[0] == 0 ? PackedOpcodes.UNPACK_LOW : PackedOpcodes.UNPACK_HIGH;
                yield floats.apply(unpack.get(recipe.size + Integer.numberOfTrailingZeros(recipe.run())), HALF, first, last);
            }
            case ALTERNATE -> alternate(recipe.size, first, last, recipe.lanes[0] == 1);
            case GENERAL -> merge(shuffle, recipe);
        };
    }

    /** Takes from each source half the lanes that come from it, with zeros elsewhere, and combines those. */
    private int merge(Value shuffle, Recipe recipe) {
        int[] halves = Arrays.stream(recipe.halves).distinct().toArray();
        int result = Register.NONE;
        for (int half : halves) {
            long[] bytes = new long[HALF];
            long[] mask = new long[HALF];
            Arrays.fill(bytes, NO_BYTE);
            for (int i = 0; i < recipe.lanes.length << recipe.size; i++) {
                if (recipe.halves[i >> recipe.size] == half) {
                    bytes[i] = ((long) recipe.lanes[i >> recipe.size] << recipe.size) + i % (1 << recipe.size);
                    mask[i] = -1;
                }
            }
            int part = source(shuffle, half);
            if (recipe.size < 2) {
                part = floats.apply(PackedOpcodes.PSHUFB, HALF, part, floats.constant(Patterns.pack(Byte.SIZE, bytes)));
            } else {
                part = permute(part, (int) bytes[0] / 4, (int) bytes[4] / 4, (int) bytes[8] / 4, (int) bytes[12] / 4);
                part = halves.length == 1 ? part : floats.apply(SseOpcodes.AND, HALF, part, floats.constant(Patterns.pack(Byte.SIZE, mask)));
            }
            result = result == Register.NONE ? part : floats.apply(SseOpcodes.OR, HALF, result, part);
        }
        return result;
    }

    /** The even or the odd lanes of two halves. */
    int alternate(int size, int low, int high, boolean odd) {
        int start = odd ? 1 : 0;
        if (size == 2) {
            return pick(low, high, start, start + 2, start, start + 2);
        }
        int first = isolate(size, low, odd);
        int second = high == low ? first : isolate(size, high, odd);
        return floats.apply(size == 1 ? PackedOpcodes.PACK_WORDS : PackedOpcodes.PACK_BYTES, HALF, first, second);
    }

    /** Extends one of each two lanes over both, so that packing does not saturate. */
    private int isolate(int size, int half, boolean odd) {
        if (size == 1) {
            return shift("psrad", HALF, odd ? half : shift("pslld", HALF, half, Short.SIZE), Short.SIZE);
        }
        return odd ? shift("psrlw", HALF, half, Byte.SIZE) : floats.apply(SseOpcodes.AND, HALF, half, floats.repeated(Type.V8I16, 0xFF));
    }

    int shift(String mnemonic, int width, int source, int count) {
        return code.define(code.newFloat(width), target.pick(PackedOpcodes.SHIFT_IMMEDIATE), width, source)
                .symbol(mnemonic)
                .immediate(count)
                .defRegister(0);
    }

    /** Four 32-bit lanes of a half. */
    int permute(int half, int... lanes) {
        return code.define(code.newFloat(HALF), PackedOpcodes.PSHUFD, HALF, half).immediate(selector(lanes)).defRegister(0);
    }

    /** Two 32-bit lanes of one half, then two of another. */
    int pick(int low, int high, int... lanes) {
        return code.define(code.newFloat(HALF), target.pick(PackedOpcodes.SHUFPS), HALF, low, high).immediate(selector(lanes)).defRegister(0);
    }

    private static int selector(int... lanes) {
        return (lanes[0] & 3) | (lanes[1] & 3) << 2 | (lanes[2] & 3) << 4 | (lanes[3] & 3) << 6;
    }

    int blend(int width, int mask, int ifSet, int ifClear) {
        if (target.has("avx2")) {
            return code.floating(PackedOpcodes.BLEND, width, ifClear, ifSet, mask);
        }
        int kept = floats.apply(SseOpcodes.AND, width, ifSet, mask);
        return floats.apply(SseOpcodes.OR, width, kept, floats.apply(SseOpcodes.AND_NOT, width, mask, ifClear));
    }
}
