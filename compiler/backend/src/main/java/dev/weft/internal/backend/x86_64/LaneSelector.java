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
import java.util.Objects;

/**
 * The patterns that build vectors, take them apart and shuffle them. Most instructions cannot cross the middle of a
 * 32-byte register, so wide vectors are handled as <em>parts</em> of 16 bytes where nothing better applies.
 */
final class LaneSelector {
    private static final int PART = 16;
    private static final int MOST_PARTS = 4;

    /** What PSHUFB turns into a zero byte. */
    private static final int NO_BYTE = 0x80;

    /** How one part of a shuffle's result can be made. */
    private enum Shape {
        /** Consecutive lanes of one part. */
        SLICE,
        /** Blocks from two parts in turn, from the start of each or from the middle. */
        INTERLEAVED,
        /** Every other lane of two parts. */
        ALTERNATE,
        GENERAL
    }

    /** One part of a result: for each lane, its source part (from 4 in the second operand) and its lane in that. */
    @SuppressWarnings("ArrayRecordComponent") // Recipes are never compared or hashed.
    private record Recipe(int[] parts, int[] lanes, int size) {
        static Recipe of(Value shuffle, int part) {
            int size = LaneSelector.size(shuffle.type());
            int perPart = PART >> size;
            int perOperand = shuffle.operand(0).type().lanes();
            int count = Math.min(perPart, shuffle.type().lanes());
            Recipe recipe = new Recipe(new int[count], new int[count], size);
            for (int i = 0; i < count; i++) {
                int index = shuffle.lanes().indexes().get(part * perPart + i);
                recipe.parts[i] = index / perOperand * MOST_PARTS + index % perOperand / perPart;
                recipe.lanes[i] = index % perOperand % perPart;
            }
            return recipe;
        }

        int last() {
            return parts[parts.length - 1];
        }

        /** The number of lanes at the start that are consecutive in one part. */
        int run() {
            int run = 1;
            while (run < lanes.length && parts[run] == parts[0] && lanes[run] == lanes[0] + run) {
                run++;
            }
            return run;
        }

        /** Whether a whole part takes its lower 32-bit words from one source, and its upper ones from one too. */
        boolean picksWords() {
            return lanes.length << size == PART
                    && (size == 3 || (size == 2 && parts[0] == parts[1] && parts[2] == parts[3]));
        }

        /** The byte of its source part that a byte of the result is. */
        long sourceByte(int index) {
            return ((long) lanes[index >> size] << size) + index % (1 << size);
        }

        int[] words() {
            return size == 2 ? lanes : new int[] {2 * lanes[0], 2 * lanes[0] + 1, 2 * lanes[1], 2 * lanes[1] + 1};
        }

        Shape shape() {
            int run = run();
            int perPart = PART >> size;
            boolean interleaved = Integer.bitCount(run) == 1 && (lanes[0] == 0 || lanes[0] == perPart / 2);
            boolean alternate = lanes[0] < 2 && size < 3;
            for (int i = 0; i < lanes.length; i++) {
                interleaved &= parts[i] == (i / run % 2 == 0 ? parts[0] : last())
                        && lanes[i] == lanes[0] + i / (2 * run) * run + i % run;
                alternate &=
                        parts[i] == (i < perPart / 2 ? parts[0] : last()) && lanes[i] == (lanes[0] + 2 * i) % perPart;
            }
            return run == lanes.length
                    ? Shape.SLICE
                    : interleaved ? Shape.INTERLEAVED : alternate ? Shape.ALTERNATE : Shape.GENERAL;
        }
    }

    private final Selection code;
    private final X86 target;
    private final X86Addresses addresses;
    private final FloatSelector floats;
    private final Avx512Selector avx512;

    LaneSelector(Selection code, X86 target, X86Addresses addresses, FloatSelector floats, Avx512Selector avx512) {
        this.avx512 = avx512;
        this.addresses = addresses;
        this.code = code;
        this.target = target;
        this.floats = floats;
    }

    /** The logarithm of a lane's bytes. */
    static int size(Type vector) {
        return Integer.numberOfTrailingZeros(vector.element().bytes());
    }

    /** The letter for a lane's size in mnemonics. */
    static String letter(Type vector) {
        return String.valueOf("bwdq".charAt(size(vector)));
    }

    static boolean canShuffle(Value shuffle, X86 target) {
        return size(shuffle.type()) >= 2
                || target.has("ssse3")
                || Recipe.of(shuffle, 0).shape() != Shape.GENERAL;
    }

    int select(Value value) {
        Type type = value.type();
        long[] words = Patterns.constantWords(value);
        if (words != null) {
            return floats.constant(words);
        }
        Value splatted = value.splatted();
        if (splatted != null) {
            return splatted.is(Op.LOAD) && canBroadcast(type, splatted)
                    ? broadcast(type, splatted)
                    : splat(type, splatted);
        }
        return switch (value.op()) {
            case VECTOR -> gather(value, 0, type.lanes());
            case EXTRACT -> extract(value.operand(0), (int) value.immediate());
            case INSERT -> {
                long[] chosen = new long[type.lanes()];
                chosen[(int) value.immediate()] = -1;
                int mask = floats.constant(Patterns.pack(type.element().bits(), chosen));
                yield blend(
                        Selection.width(type), mask, splat(type, value.operand(1)), code.register(value.operand(0)));
            }
            default -> shuffle(value);
        };
    }

    /** A 16-byte register with a scalar in its first lane. */
    private int first(Value scalar) {
        Opcode opcode = scalar.type().isGeneral() ? SseOpcodes.MOVD : SseOpcodes.REINTERPRET;
        return code.define(code.newFloat(PART), opcode, Selection.width(scalar.type()), code.register(scalar))
                .defRegister(0);
    }

    private int splat(Type type, Value scalar) {
        int result = first(scalar);
        int width = Selection.width(type);
        if (target.has("avx2")) {
            return code.define(code.newFloat(width), PackedOpcodes.WIDEN, width, result)
                    .symbol("pbroadcast" + letter(type))
                    .defRegister(0);
        }
        for (int size = size(type); size < 2; size++) {
            result = floats.apply(PackedOpcodes.UNPACK_LOW.get(size), PART, result, result);
        }
        result = size(type) == 3 ? permute(PART, result, 0, 1, 0, 1) : permute(PART, result, 0, 0, 0, 0);
        return width > PART ? code.floating(PackedOpcodes.JOIN_TO_YMM, width, result, result) : result;
    }

    private boolean canBroadcast(Type type, Value load) {
        return target.has("avx2") && code.isFoldableLoad(load) && type.bytes() >= PART;
    }

    private int broadcast(Type type, Value load) {
        MemoryOperand from = addresses.match(load.operand(0));
        MachineInstruction broadcast = code.define(code.newRegister(type), PackedOpcodes.BROADCAST_LOAD, type.bytes());
        return from.attachTo(broadcast.symbol("pbroadcast" + letter(type)), load)
                .defRegister(0);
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
                ? floats.apply(PackedOpcodes.UNPACK_LOW.get(size), PART, low, high)
                : join(1 << size, low, high);
    }

    /** Joins two registers of 16 or 32 bytes. */
    private int join(int bytes, int low, int high) {
        return code.floating(
                bytes == PART ? PackedOpcodes.JOIN_TO_YMM : PackedOpcodes.JOIN_TO_ZMM, 2 * bytes, low, high);
    }

    private int extract(Value vector, int lane) {
        Type element = vector.type().element();
        int offset = lane * element.bytes();
        int lowered = slice(part(vector, offset / PART), offset % PART);
        Opcode opcode = element.isGeneral() ? SseOpcodes.MOVD : SseOpcodes.REINTERPRET;
        return code.define(code.newRegister(element), opcode, Selection.width(element), lowered)
                .defRegister(0);
    }

    int part(Value vector, int which) {
        return part(code.register(vector), vector.type().bytes(), which);
    }

    int part(int whole, int bytes, int which) {
        if (which == 0) {
            return bytes <= PART ? whole : code.floating(SseOpcodes.REINTERPRET, PART, whole);
        }
        Opcode opcode = bytes == 2 * PART ? PackedOpcodes.PART_OF_YMM : PackedOpcodes.PART_OF_ZMM;
        return code.define(code.newFloat(PART), opcode, PART, whole)
                .immediate(which)
                .defRegister(0);
    }

    /** Moves the bytes of a part from an offset on down to its start. */
    private int slice(int part, int offset) {
        if (offset % Integer.BYTES != 0) {
            return code.define(code.newFloat(PART), target.pick(PackedOpcodes.SHIFT_BYTES_DOWN), PART, part)
                    .immediate(offset)
                    .defRegister(0);
        }
        int start = offset / Integer.BYTES;
        return start == 0 ? part : permute(PART, part, start, start + 1, start + 2, start + 3);
    }

    private int shuffle(Value shuffle) {
        int bytes = shuffle.type().bytes();
        int sourceBytes = shuffle.operand(0).type().bytes();
        Recipe low = Recipe.of(shuffle, 0);
        if (bytes <= PART) {
            boolean isAwkward = low.shape() == Shape.GENERAL
                    && Arrays.stream(low.parts).distinct().count() > 1;
            return isAwkward && avx512.canPermute(shuffle) ? avx512.permute(shuffle) : cook(shuffle, low);
        }
        Recipe[] recipes = new Recipe[bytes / PART];
        Arrays.setAll(recipes, part -> Recipe.of(shuffle, part));
        int direct = isParallel(recipes) ? parallel(shuffle, low) : Register.NONE;
        if (direct != Register.NONE) {
            return direct;
        }
        boolean movesParts = Arrays.stream(recipes).allMatch(recipe -> recipe.shape() == Shape.SLICE);
        if (movesParts && bytes == 2 * PART && sourceBytes == bytes) {
            int choice = 0;
            for (int i = 0; i < recipes.length; i++) {
                choice |= (recipes[i].parts[0] / MOST_PARTS * 2 + recipes[i].parts[0] % MOST_PARTS) << (4 * i);
            }
            return code.define(
                            code.newFloat(bytes),
                            PackedOpcodes.PERMUTE_PARTS,
                            bytes,
                            code.register(shuffle.operand(0)),
                            code.register(shuffle.operand(1)))
                    .immediate(choice)
                    .defRegister(0);
        }
        if (!movesParts || bytes > 2 * PART) {
            if (avx512.canPermute(shuffle)) {
                return avx512.permute(shuffle);
            }
            if (low.size >= 2) {
                return permuteWide(shuffle);
            }
        }
        int joined = join(PART, cook(shuffle, low), cook(shuffle, recipes[1]));
        return recipes.length == 2
                ? joined
                : join(2 * PART, joined, join(PART, cook(shuffle, recipes[2]), cook(shuffle, recipes[3])));
    }

    /** Whether each part of the result is made as the first is, from the next parts of the same operands. */
    private static boolean isParallel(Recipe[] recipes) {
        for (int part = 1; part < recipes.length; part++) {
            for (int i = 0; i < recipes[0].lanes.length; i++) {
                if (recipes[part].lanes[i] != recipes[0].lanes[i]
                        || recipes[part].parts[i] != recipes[0].parts[i] + part
                        || recipes[part].parts[i] / MOST_PARTS != recipes[0].parts[i] / MOST_PARTS) {
                    return false;
                }
            }
        }
        return true;
    }

    /** One instruction that follows a recipe in all parts at once, or NONE. */
    private int parallel(Value shuffle, Recipe recipe) {
        int width = shuffle.type().bytes();
        int first = code.register(shuffle.operand(recipe.parts[0] / MOST_PARTS));
        int last = code.register(shuffle.operand(recipe.last() / MOST_PARTS));
        if (shuffle.operand(0).type().bytes() != width) {
            boolean isHalf = recipe.shape() == Shape.SLICE
                    && recipe.parts[0] % 2 == 0
                    && shuffle.operand(0).type().bytes() > width;
            Opcode opcode = recipe.parts[0] % MOST_PARTS == 0 ? SseOpcodes.REINTERPRET : PackedOpcodes.UPPER_YMM;
            return isHalf ? code.floating(opcode, width, first) : Register.NONE;
        }
        if (recipe.shape() == Shape.INTERLEAVED) {
            return interleave(recipe, width, first, last);
        }
        if (recipe.size < 2
                && first == last
                && Arrays.stream(recipe.parts).distinct().count() == 1) {
            long[] bytes = new long[width];
            Arrays.setAll(bytes, i -> recipe.sourceByte(i % PART));
            return floats.apply(PackedOpcodes.PSHUFB, width, first, floats.constant(Patterns.pack(Byte.SIZE, bytes)));
        }
        if (recipe.shape() == Shape.ALTERNATE && recipe.size < 2 && !avx512.canPermute(shuffle)) {
            return alternate(width, recipe.size, first, last, recipe.lanes[0] == 1);
        }
        return recipe.picksWords() ? pick(width, first, last, recipe.words()) : Register.NONE;
    }

    private int interleave(Recipe recipe, int width, int first, int last) {
        List<SseOpcodes.Pair> unpack = recipe.lanes[0] == 0 ? PackedOpcodes.UNPACK_LOW : PackedOpcodes.UNPACK_HIGH;
        return floats.apply(unpack.get(recipe.size + Integer.numberOfTrailingZeros(recipe.run())), width, first, last);
    }

    /** Permutes each operand across the whole register, and blends the two. */
    private int permuteWide(Value shuffle) {
        int words = shuffle.type().element().bytes() / Integer.BYTES;
        int perOperand = shuffle.operand(0).type().lanes();
        long[] indexes = new long[2 * PART / Integer.BYTES];
        int fromSecond = 0;
        for (int i = 0; i < indexes.length; i++) {
            int index = shuffle.lanes().indexes().get(i / words);
            indexes[i] = (long) index % perOperand * words + i % words;
            fromSecond |= (index / perOperand) << i;
        }
        int pattern = floats.constant(Patterns.pack(Integer.SIZE, indexes));
        int first = code.floating(PackedOpcodes.PERMUTE, 2 * PART, pattern, code.register(shuffle.operand(0)));
        int second = code.floating(PackedOpcodes.PERMUTE, 2 * PART, pattern, code.register(shuffle.operand(1)));
        if (fromSecond == 0 || fromSecond == 0xFF) {
            return fromSecond == 0 ? first : second;
        }
        return code.define(code.newFloat(2 * PART), PackedOpcodes.BLEND_IMMEDIATE, 2 * PART, first, second)
                .immediate(fromSecond)
                .defRegister(0);
    }

    private int source(Value shuffle, int part) {
        return part(shuffle.operand(part / MOST_PARTS), part % MOST_PARTS);
    }

    private int cook(Value shuffle, Recipe recipe) {
        int first = source(shuffle, recipe.parts[0]);
        int last = recipe.last() == recipe.parts[0] ? first : source(shuffle, recipe.last());
        return switch (recipe.shape()) {
            case SLICE -> slice(first, recipe.lanes[0] << recipe.size);
            case INTERLEAVED -> interleave(recipe, PART, first, last);
            case ALTERNATE -> alternate(PART, recipe.size, first, last, recipe.lanes[0] == 1);
            case GENERAL ->
                recipe.picksWords() && first != last ? pick(PART, first, last, recipe.words()) : merge(shuffle, recipe);
        };
    }

    /** Takes from each source part the lanes that come from it, with zeros elsewhere, and combines those. */
    private int merge(Value shuffle, Recipe recipe) {
        int[] parts = Arrays.stream(recipe.parts).distinct().toArray();
        int result = Register.NONE;
        for (int part : parts) {
            long[] bytes = new long[PART];
            long[] mask = new long[PART];
            Arrays.fill(bytes, NO_BYTE);
            for (int i = 0; i < recipe.lanes.length << recipe.size; i++) {
                if (recipe.parts[i >> recipe.size] == part) {
                    bytes[i] = recipe.sourceByte(i);
                    mask[i] = -1;
                }
            }
            int taken = source(shuffle, part);
            if (recipe.size < 2) {
                taken = floats.apply(
                        PackedOpcodes.PSHUFB, PART, taken, floats.constant(Patterns.pack(Byte.SIZE, bytes)));
            } else {
                taken = permute(
                        PART, taken, (int) bytes[0] / 4, (int) bytes[4] / 4, (int) bytes[8] / 4, (int) bytes[12] / 4);
                taken = parts.length == 1
                        ? taken
                        : floats.apply(SseOpcodes.AND, PART, taken, floats.constant(Patterns.pack(Byte.SIZE, mask)));
            }
            result = result == Register.NONE ? taken : floats.apply(SseOpcodes.OR, PART, result, taken);
        }
        return result;
    }

    /** The even or the odd lanes of two registers, part by part. */
    int alternate(int width, int size, int low, int high, boolean odd) {
        int start = odd ? 1 : 0;
        if (size == 2) {
            return pick(width, low, high, start, start + 2, start, start + 2);
        }
        int first = isolate(width, size, low, odd);
        int second = high == low ? first : isolate(width, size, high, odd);
        return floats.apply(size == 1 ? PackedOpcodes.PACK_WORDS : PackedOpcodes.PACK_BYTES, width, first, second);
    }

    /** Extends one of each two lanes over both, so that packing does not saturate. */
    private int isolate(int width, int size, int source, boolean odd) {
        if (size == 1) {
            return shift("psrad", width, odd ? source : shift("pslld", width, source, Short.SIZE), Short.SIZE);
        }
        Type halfwords = Objects.requireNonNull(Type.I16.withLanes(width / Short.BYTES));
        return odd
                ? shift("psrlw", width, source, Byte.SIZE)
                : floats.apply(SseOpcodes.AND, width, source, floats.repeated(halfwords, 0xFF));
    }

    int shift(String mnemonic, int width, int source, int count) {
        return code.define(code.newFloat(width), target.pick(PackedOpcodes.SHIFT_IMMEDIATE), width, source)
                .symbol(mnemonic)
                .immediate(count)
                .defRegister(0);
    }

    /** Four 32-bit lanes of each part. */
    int permute(int width, int source, int... lanes) {
        return code.define(code.newFloat(width), PackedOpcodes.PSHUFD, width, source)
                .immediate(selector(lanes))
                .defRegister(0);
    }

    /** In each part, two 32-bit lanes of one register and then two of another. */
    int pick(int width, int low, int high, int... lanes) {
        return code.define(code.newFloat(width), target.pick(PackedOpcodes.SHUFPS), width, low, high)
                .immediate(selector(lanes))
                .defRegister(0);
    }

    private static int selector(int... lanes) {
        return (lanes[0] & 3) | (lanes[1] & 3) << 2 | (lanes[2] & 3) << 4 | (lanes[3] & 3) << 6;
    }

    /** Blends by a constant mask of whole 32-bit words. */
    int blendWords(int width, long[] mask, int ifSet, int ifClear) {
        int chosen = 0;
        for (int word = 0; word < width / Integer.BYTES; word++) {
            chosen |= (int) (mask[word / 2] >>> (word % 2 * Integer.SIZE) & 1) << word;
        }
        return code.define(code.newFloat(width), PackedOpcodes.BLEND_IMMEDIATE, width, ifClear, ifSet)
                .immediate(chosen)
                .defRegister(0);
    }

    int blend(int width, int mask, int ifSet, int ifClear) {
        if (target.hasAvx512()) {
            return avx512.blend(width, mask, ifSet, ifClear);
        }
        if (target.has("avx2")) {
            return code.floating(PackedOpcodes.BLEND, width, ifClear, ifSet, mask);
        }
        int kept = floats.apply(SseOpcodes.AND, width, ifSet, mask);
        return floats.apply(SseOpcodes.OR, width, kept, floats.apply(SseOpcodes.AND_NOT, width, mask, ifClear));
    }
}
