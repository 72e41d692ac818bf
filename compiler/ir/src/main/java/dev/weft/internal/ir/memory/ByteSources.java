package dev.weft.internal.ir.memory;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Location;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where each byte of an integer comes from, when it is only put together from bytes by shifts, masks and ors.
 *
 * @param origin the value that all nonzero bytes come from; for bytes from memory, the first load that was met
 * @param bytes from the lowest byte up: its index in the origin, its distance from the origin's address, or {@link #ZERO}
 * @param loads the loads that the bytes come from; none if they come from a value
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared, and its array never changes.
record ByteSources(Value origin, int[] bytes, List<Value> loads) {
    static final int ZERO = Integer.MIN_VALUE;

    private static final int MAX_DEPTH = 14;

    /** Traces a value back to loads if {@code memory}, or else to one value. Null if it has several origins. */
    static @Nullable ByteSources of(Value value, boolean memory) {
        return trace(value, memory, MAX_DEPTH);
    }

    private static @Nullable ByteSources trace(Value value, boolean memory, int depth) {
        Type type = value.type();
        if (!type.isInteger() || type == Type.I1) {
            return null;
        }
        // Only the root and the leaves may have other uses: the work in between has to go, and the search is a tree.
        boolean inner = depth == MAX_DEPTH || (depth > 0 && (value.hasOneUse() || value.is(Op.ZEXT)));
        ByteSources traced = inner ? operation(value, memory, depth - 1) : null;
        if (traced != null || (memory && !(value.is(Op.LOAD) && value.isPlainAccess()))) {
            return traced;
        }
        int[] bytes = new int[type.bytes()];
        Arrays.setAll(bytes, i -> i);
        return new ByteSources(value, bytes, memory ? List.of(value) : List.of());
    }

    private static @Nullable ByteSources operation(Value value, boolean memory, int depth) {
        Op op = value.op();
        if (op == Op.OR || op == Op.ADD || op == Op.XOR) {
            ByteSources left = trace(value.operand(0), memory, depth);
            ByteSources right = left == null ? null : trace(value.operand(1), memory, depth);
            return left == null || right == null ? null : left.merge(right);
        }
        boolean byConstant = (op == Op.SHL || op == Op.LSHR || op == Op.ROTR || op == Op.AND)
                && value.operand(1).isConstant();
        long constant = byConstant ? value.operand(1).immediate() : 0;
        boolean bytewise = op == Op.AND ? (constant & 0x0101010101010101L) * 0xff == constant : (constant & ~56) == 0;
        if (!(byConstant || op == Op.ZEXT || op == Op.TRUNC || op == Op.BSWAP) || !bytewise) {
            return null;
        }
        ByteSources operand = trace(value.operand(0), memory, depth);
        if (operand == null) {
            return null;
        }
        int[] bytes = new int[value.type().bytes()];
        int shift = (int) constant / 8;
        for (int i = 0; i < bytes.length; i++) {
            int from = switch (op) {
                case SHL -> i - shift;
                case LSHR -> i + shift;
                case ROTR -> (i + shift) % bytes.length;
                case BSWAP -> bytes.length - 1 - i;
                case AND -> ((constant >>> (8 * i)) & 1) == 0 ? -1 : i;
                default -> i;
            };
            bytes[i] = from >= 0 && from < operand.bytes.length ? operand.bytes[from] : ZERO;
        }
        return new ByteSources(operand.origin, bytes, operand.loads);
    }

    private @Nullable ByteSources merge(ByteSources other) {
        long distance = 0;
        if (origin != other.origin) {
            if (loads.isEmpty() || !Location.of(origin).isComparableTo(Location.of(other.origin))) {
                return null;
            }
            distance = Location.of(other.origin).offset() - Location.of(origin).offset();
        }
        int[] merged = bytes.clone();
        for (int i = 0; i < merged.length; i++) {
            if (other.bytes[i] != ZERO && (merged[i] != ZERO || distance < -8 || distance > 8)) {
                return null;
            }
            merged[i] = other.bytes[i] == ZERO ? merged[i] : other.bytes[i] + (int) distance;
        }
        return new ByteSources(
                origin,
                merged,
                Stream.concat(loads.stream(), other.loads.stream()).distinct().toList());
    }

    /** The number of low bytes that are not zero, if all above them are; else 0. */
    int width() {
        int width = 0;
        while (width < bytes.length && bytes[width] != ZERO) {
            width++;
        }
        return Arrays.stream(bytes).skip(width).allMatch(source -> source == ZERO) ? width : 0;
    }

    /** Whether the bytes of the width follow each other upwards, for a step of 1, or downwards, for -1. */
    boolean runs(int step) {
        return IntStream.range(0, width()).allMatch(i -> bytes[i] == bytes[0] + step * i);
    }
}
