package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Building vectors, taking them apart, and shuffles. */
final class NeonLanes {
    /** An instruction, and for each lane of its result the source: a lane of use 0, or beyond those one of use 1. */
    private record Permutation(
            Opcode opcode, Arrangement arrangement, int immediate, int uses, IntUnaryOperator source) {}

    private record Repeated(int source, Arrangement arrangement) {}

    private record Constant(long low, long high) {}

    /** An index that a table lookup skips. */
    private static final int NO_BYTE = 0xFF;

    private static final List<Permutation> PERMUTATIONS = permutations();

    private final Selection code;

    NeonLanes(Selection code) {
        this.code = code;
    }

    private static List<Permutation> permutations() {
        List<Permutation> all = new ArrayList<>();
        for (int bytes = Arrangement.HALF; bytes <= Arrangement.FULL; bytes *= 2) {
            for (int laneBytes = bytes / 2; laneBytes > 0; laneBytes /= 2) {
                addLanewise(all, new Arrangement(bytes, laneBytes));
            }
            for (int skipped = 1; skipped < bytes; skipped++) {
                int first = skipped;
                all.add(new Permutation(NeonOpcodes.EXT, new Arrangement(bytes, 1), first, 2, lane -> first + lane));
            }
        }
        return List.copyOf(all);
    }

    private static void addLanewise(List<Permutation> all, Arrangement arrangement) {
        int count = arrangement.lanes();
        for (int part : List.of(0, 1)) {
            all.add(new Permutation(
                    NeonOpcodes.ZIP.get(part),
                    arrangement,
                    0,
                    2,
                    lane -> lane % 2 * count + (part * count + lane) / 2));
            all.add(new Permutation(NeonOpcodes.UZP.get(part), arrangement, 0, 2, lane -> 2 * lane + part));
            all.add(new Permutation(
                    NeonOpcodes.TRN.get(part), arrangement, 0, 2, lane -> lane % 2 * count + (lane & ~1) + part));
        }
        IntStream.range(0, count)
                .forEach(source ->
                        all.add(new Permutation(NeonOpcodes.DUP_LANE, arrangement, source, 1, lane -> source)));
        for (int group = 2 * arrangement.laneBytes(); group <= Long.BYTES; group *= 2) {
            int flipped = group / arrangement.laneBytes() - 1;
            all.add(new Permutation(NeonOpcodes.REV, arrangement, group * Byte.SIZE, 1, lane -> lane ^ flipped));
        }
    }

    int build(Value vector) {
        Arrangement arrangement = Arrangement.of(vector.type());
        Value first = vector.operand(0);
        if (vector.splatted() != null && first.isConstant()) {
            return repeated(arrangement.laneBytes(), first.immediate());
        }
        long[] words = Patterns.constantWords(vector);
        if (words != null) {
            return constant(words[0], words[1]);
        }
        int register = arrangement.apply(
                code, first.type().isGeneral() ? NeonOpcodes.DUP_GENERAL : NeonOpcodes.DUP_LANE, code.register(first));
        for (int lane = 1; lane < vector.operandCount(); lane++) {
            if (!vector.operand(lane).equals(first)) {
                register = insert(arrangement, register, lane, vector.operand(lane));
            }
        }
        return register;
    }

    /** A register with the low bytes of an integer in all its lanes. */
    int repeated(int laneBytes, Value scalar) {
        if (scalar.isConstant()) {
            return repeated(laneBytes, scalar.immediate());
        }
        int source = code.register(scalar);
        Arrangement whole = new Arrangement(Arrangement.FULL, laneBytes);
        return code.derived(
                new Repeated(source, whole), scalar, () -> whole.apply(code, NeonOpcodes.DUP_GENERAL, source));
    }

    /** A register with a constant in all its lanes. */
    int repeated(int laneBytes, long value) {
        long[] lanes = new long[Arrangement.FULL / laneBytes];
        Arrays.fill(lanes, value);
        long word = Patterns.pack(laneBytes * Byte.SIZE, lanes)[0];
        return constant(word, word);
    }

    private int constant(long low, long high) {
        return code.invariant(new Constant(low, high), () -> {
            String immediate = low == high ? moveImmediate(low) : null;
            return code.define(
                            code.newFloat(Arrangement.FULL),
                            immediate == null ? ArmOpcodes.LITERAL : NeonOpcodes.MOVI,
                            Arrangement.FULL)
                    .symbol(immediate == null ? code.function().literal(low, high) : immediate)
                    .defRegister(0);
        });
    }

    /** The operands by which {@code movi} repeats a word: bytes that are all zeros or ones, or one byte in each lane. */
    private static @Nullable String moveImmediate(long word) {
        if ((word & 0x0101_0101_0101_0101L) * 0xFF == word) {
            return "2d, #0x" + Long.toHexString(word);
        }
        for (int bytes = 1; bytes <= Integer.BYTES; bytes *= 2) {
            long lane = word & ((1L << (bytes * Byte.SIZE)) - 1);
            int shift = Long.numberOfTrailingZeros(lane) & -Byte.SIZE;
            if (Long.rotateLeft(word, bytes * Byte.SIZE) == word && lane >>> shift <= 0xFF) {
                return new Arrangement(Arrangement.FULL, bytes) + ", #" + (lane >>> shift)
                        + (shift == 0 ? "" : ", lsl #" + shift);
            }
        }
        return null;
    }

    int insert(Value value) {
        return insert(
                Arrangement.of(value.type()), code.register(value.operand(0)), value.immediate(), value.operand(1));
    }

    private int insert(Arrangement arrangement, int vector, long lane, Value scalar) {
        Opcode opcode = scalar.type().isGeneral() ? NeonOpcodes.INSERT_GENERAL : NeonOpcodes.INSERT_FLOAT;
        return arrangement.applyWith(code, opcode, lane, vector, code.register(scalar));
    }

    int extract(Value value) {
        Type type = value.type();
        Opcode opcode = type.isGeneral() ? NeonOpcodes.EXTRACT_GENERAL : NeonOpcodes.EXTRACT_FLOAT;
        int result = code.define(code.newRegister(type), opcode, Selection.width(type), code.register(value.operand(0)))
                .symbol(Arrangement.of(value.operand(0).type()).toString())
                .immediate(value.immediate())
                .defRegister(0);
        return type.isGeneral() ? code.known().zeroAbove(result, type.bits()) : result;
    }

    int shuffle(Value shuffle) {
        // For each byte of the result: a byte of operand 0, or sixteen more than one of operand 1.
        int[] wanted = new int[shuffle.type().bytes()];
        int laneBytes = shuffle.type().element().bytes();
        int sourceLanes = shuffle.operand(0).type().lanes();
        boolean same = shuffle.operand(0).equals(shuffle.operand(1));
        for (int i = 0; i < wanted.length; i++) {
            int lane = shuffle.lanes().indexes().get(i / laneBytes);
            wanted[i] =
                    (same ? 0 : lane / sourceLanes) * Arrangement.FULL + lane % sourceLanes * laneBytes + i % laneBytes;
        }
        if (wanted[0] % Arrangement.FULL == 0
                && IntStream.range(0, wanted.length).allMatch(i -> wanted[i] == wanted[0] + i)) {
            return code.register(shuffle.operand(wanted[0] / Arrangement.FULL));
        }
        for (Permutation permutation : PERMUTATIONS) {
            int[] operands = match(permutation, wanted);
            if (operands != null) {
                Arrays.setAll(operands, i -> code.register(shuffle.operand(operands[i])));
                return permutation
                        .arrangement()
                        .applyWith(code, permutation.opcode(), permutation.immediate(), operands);
            }
        }
        return lookUp(shuffle, wanted);
    }

    /** The operand that each use must be for a permutation to give the wanted bytes, or null if it cannot. */
    private static int @Nullable [] match(Permutation permutation, int[] wanted) {
        Arrangement arrangement = permutation.arrangement();
        if (arrangement.bytes() < wanted.length) {
            return null;
        }
        int[] operands = new int[permutation.uses()];
        Arrays.fill(operands, -1);
        for (int i = 0; i < wanted.length; i++) {
            int source = permutation.source().applyAsInt(i / arrangement.laneBytes()) * arrangement.laneBytes()
                    + i % arrangement.laneBytes();
            int use = source / arrangement.bytes();
            int operand = wanted[i] / Arrangement.FULL;
            if (source % arrangement.bytes() != wanted[i] % Arrangement.FULL || operands[use] == 1 - operand) {
                return null;
            }
            operands[use] = operand;
        }
        int any = Arrays.stream(operands).max().orElseThrow();
        return Arrays.stream(operands)
                .map(operand -> operand < 0 ? any : operand)
                .toArray();
    }

    private int lookUp(Value shuffle, int[] wanted) {
        Arrangement bytes = Arrangement.of(Type.V16I8);
        int result = Register.NONE;
        for (int operand : List.of(0, 1)) {
            long[] indexes = Arrays.stream(wanted)
                    .mapToLong(source -> source / Arrangement.FULL == operand ? source % Arrangement.FULL : NO_BYTE)
                    .toArray();
            if (Arrays.stream(indexes).anyMatch(index -> index != NO_BYTE)) {
                long[] words = Patterns.pack(Byte.SIZE, indexes);
                int table = code.register(shuffle.operand(operand));
                int picks = constant(words[0], words[1]);
                result = result == Register.NONE
                        ? bytes.apply(code, NeonOpcodes.TBL, table, picks)
                        : bytes.apply(code, NeonOpcodes.TBX, result, table, picks);
            }
        }
        return result;
    }
}
