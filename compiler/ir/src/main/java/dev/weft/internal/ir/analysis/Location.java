package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.List;

/**
 * Some bytes of memory, whose address is a base pointer plus scaled indexes plus a constant. Two locations with the
 * same base and indexes are a known distance apart.
 *
 * @param size the number of bytes, or {@link #UNBOUNDED}
 */
public record Location(Value base, List<Index> indexes, long offset, long size, Access access) {
    /** The size of an area whose end is not known. It is larger than any object, and safe to add to. */
    public static final long UNBOUNDED = 1L << 60;

    private static final int MAX_STEPS = 8;
    private static final int MAX_DEPTH = 4;

    /** A value, widened with its sign if it is narrower than an address, times a number of bytes. */
    public record Index(Value value, long scale) {}

    /** What a load reads, or what a store, a copy, a fill or an atomic operation writes. */
    public static Location of(Value instruction) {
        long size = switch (instruction.op()) {
            case MEMCPY, MEMSET -> count(instruction);
            default -> instruction.accessedType().bytes();
        };
        return at(instruction.operand(0), size, instruction.access());
    }

    /** What a copy reads. */
    public static Location sourceOf(Value copy) {
        return at(copy.operand(1), count(copy), copy.access());
    }

    public static Location at(Value address, long size, Access access) {
        Sum sum = new Sum();
        Value base = address;
        for (int step = 0; step < MAX_STEPS && base.is(Op.PTRADD); step++) {
            sum.add(base.operand(1), 1, MAX_DEPTH);
            base = base.operand(0);
        }
        return new Location(base, sum.indexes, sum.constant, size, access);
    }

    /** The same place, counted from another pointer in place of the base. */
    public Location rebased(Value pointer) {
        Location start = at(pointer, size, access);
        Sum sum = new Sum();
        start.indexes.forEach(index -> sum.include(index.value, index.scale));
        indexes.forEach(index -> sum.include(index.value, index.scale));
        return new Location(start.base, sum.indexes, start.offset + offset, size, access);
    }

    /** The same bytes, for a question that C's typing rules may not answer. */
    public Location untyped() {
        return new Location(base, indexes, offset, size, Access.aligned(access.alignment()));
    }

    /** Whether the two addresses differ only in their constants. */
    public boolean isComparableTo(Location other) {
        return base == other.base && indexes.equals(other.indexes);
    }

    /** Whether every byte of the other location is surely one of these. */
    public boolean contains(Location other) {
        long distance = other.offset - offset;
        return isComparableTo(other) && size != UNBOUNDED && distance >= 0 && distance <= size - other.size;
    }

    /** Whether two locations with one base are apart whatever their indexes hold, or else by their offsets alone. */
    boolean isApartFrom(Location other, boolean sameIndexValues) {
        long distance = other.offset - offset;
        long scales = 0;
        if (!sameIndexValues || !indexes.equals(other.indexes)) {
            scales = scaleBits() | other.scaleBits();
        }
        if (scales == 0) {
            return distance >= size || distance <= -other.size;
        }
        // Addresses wrap, so only the power of two that divides all scales says anything.
        long period = Long.lowestOneBit(scales);
        long phase = distance & (period - 1);
        return period > 0 && phase >= size && period - phase >= other.size;
    }

    private long scaleBits() {
        long bits = 0;
        for (int i = 0; i < indexes.size(); i++) {
            bits |= indexes.get(i).scale;
        }
        return bits;
    }

    private static long count(Value instruction) {
        Value count = instruction.operand(2);
        return count.isConstant() && count.immediate() >= 0 ? Math.min(count.immediate(), UNBOUNDED) : UNBOUNDED;
    }

    /** A linear expression that is being collected, with its indexes in the order of their ids. */
    private static final class Sum {
        List<Index> indexes = List.of();
        long constant;

        void add(Value value, long scale, int depth) {
            if (value.isConstant()) {
                constant += value.type().signed(value.immediate()) * scale;
                return;
            }
            // Below a sign extension, arithmetic is linear only where it does not wrap.
            boolean linear = depth > 0 && (value.type() == Type.I64 || value.has(Flag.NSW));
            boolean byConstant = value.operandCount() == 2 && value.operand(1).isConstant();
            if (value.is(Op.SEXT) && depth > 0) {
                add(value.operand(0), scale, depth - 1);
            } else if (linear && (value.is(Op.ADD) || value.is(Op.SUB))) {
                add(value.operand(0), scale, depth - 1);
                add(value.operand(1), value.is(Op.ADD) ? scale : -scale, depth - 1);
            } else if (linear && byConstant && value.is(Op.MUL)) {
                add(value.operand(0), scale * value.operand(1).immediate(), depth - 1);
            } else if (linear && byConstant && value.is(Op.SHL)) {
                add(value.operand(0), scale << value.operand(1).immediate(), depth - 1);
            } else {
                include(value, scale);
            }
        }

        void include(Value value, long scale) {
            if (indexes.isEmpty()) {
                indexes = new ArrayList<>(2);
            }
            int at = 0;
            while (at < indexes.size() && indexes.get(at).value.id() < value.id()) {
                at++;
            }
            boolean known = at < indexes.size() && indexes.get(at).value == value;
            long total = known ? indexes.remove(at).scale + scale : scale;
            if (total != 0) {
                indexes.add(at, new Index(value, total));
            }
        }
    }
}
