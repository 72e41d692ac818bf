package dev.weft.internal.ir.memory;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The choice of the scalars that a slot is cut into. Any choice is right, since an access can be put together from
 * pieces or cut out of one; so the ranges that are accessed most get a piece of their own, and what is left of the
 * bytes that matter is filled with integers. Values wider than 64 bits cannot be cut, and must be pieces as they are.
 */
final class Partition {
    /** With copies or fills, which turn into one access for each piece, more pieces than this do not pay. */
    private static final int MAX_COPIED_PIECES = 16;

    private static final int MAX_BYTES = 4096;

    /** An access to a member shows the real shape, where others mostly move the bytes to and from a call. */
    private static final int MEMBER_WEIGHT = 8;

    /** A scalar at an offset. */
    record Piece(int offset, Type type) {
        int end() {
            return offset + type.bytes();
        }
    }

    private final NavigableMap<Integer, Piece> pieces = new TreeMap<>();
    private final BitSet covered = new BitSet();

    private Partition() {}

    /** The pieces by offset, or null if the slot had better stay in memory. */
    static @Nullable NavigableMap<Integer, Piece> of(List<SlotUse> uses) {
        BitSet read = new BitSet();
        BitSet written = new BitSet();
        Map<Piece, Integer> counts = new LinkedHashMap<>();
        for (SlotUse use : uses) {
            if (use.end() > MAX_BYTES) {
                return null;
            }
            (use.writes() ? written : read).set((int) use.offset(), (int) use.end());
            if (!use.isBulk()) {
                int weight = use.instruction().access().field().isEmpty() ? 1 : MEMBER_WEIGHT;
                counts.merge(new Piece((int) use.offset(), use.instruction().accessedType()), weight, Integer::sum);
            }
        }
        Partition partition = new Partition();
        counts.keySet().stream()
                .sorted(Comparator.comparing((Piece piece) -> !isWhole(piece.type))
                        .thenComparing(piece -> -counts.getOrDefault(piece, 0))
                        .thenComparing(piece -> piece.type.bytes()))
                .forEach(partition::addIfFree);
        read.and(written);
        partition.fill(read);
        boolean bulk = uses.stream().anyMatch(SlotUse::isBulk);
        if (bulk && partition.pieces.size() > MAX_COPIED_PIECES) {
            return null;
        }
        return uses.stream().allMatch(use -> partition.serves(use, uses)) ? partition.pieces : null;
    }

    /** Whether values of a type are moved only as a whole. */
    static boolean isWhole(Type type) {
        return !type.hasConstants();
    }

    /** The pieces that share a byte with a use. */
    static Collection<Piece> overlapping(NavigableMap<Integer, Piece> pieces, SlotUse use) {
        Map.Entry<Integer, Piece> before = pieces.floorEntry((int) use.offset());
        int from = before != null && before.getValue().end() > use.offset() ? before.getKey() : (int) use.offset();
        return pieces.subMap(from, (int) use.end()).values();
    }

    private void addIfFree(Piece piece) {
        int taken = covered.nextSetBit(piece.offset);
        if (taken < 0 || taken >= piece.end()) {
            covered.set(piece.offset, piece.end());
            pieces.put(piece.offset, piece);
        }
    }

    private void fill(BitSet needed) {
        needed.andNot(covered);
        int start = needed.nextSetBit(0);
        while (start >= 0) {
            int size = Math.min(
                    Integer.lowestOneBit(start | 8), Integer.highestOneBit(needed.nextClearBit(start) - start));
            addIfFree(new Piece(start, Type.integer(8 * size)));
            start = needed.nextSetBit(start + size);
        }
    }

    private boolean serves(SlotUse use, List<SlotUse> all) {
        Value instruction = use.instruction();
        for (Piece piece : overlapping(pieces, use)) {
            boolean inside = use.offset() <= piece.offset && piece.end() <= use.end();
            boolean fits;
            if (!isWhole(piece.type)) {
                fits = use.isBulk() || !isWhole(instruction.accessedType());
            } else if (instruction.is(Op.MEMCPY)) {
                // An x87 register holds only ten of the sixteen bytes, so it cannot pass other contents through.
                fits = inside
                        && (piece.type != Type.F80
                                || use.writes()
                                || all.stream().noneMatch(other -> other.writes() && other.isBulk()));
            } else {
                Type type = instruction.accessedType();
                boolean lane = piece.type.isVector()
                        && type == piece.type.element()
                        && (use.offset() - piece.offset) % use.size() == 0;
                boolean alike = type == piece.type || (type.isVector() && piece.type.isVector());
                fits = !use.isBulk() && (lane || (alike && inside && use.size() == piece.type.bytes()));
            }
            if (!fits) {
                return false;
            }
        }
        return true;
    }
}
