package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/**
 * Bounds on an integer or a pointer, both as a signed and as an unsigned number. The unsigned bounds are kept with
 * their top bit flipped, so that they compare as signed ones do. Each pair narrows the other where it can.
 */
public record Range(Type type, long low, long high, long unsignedLow, long unsignedHigh) {
    private static final long FLIP = Long.MIN_VALUE;

    public static Range all(Type type) {
        return new Range(type, type.minSigned(), type.maxSigned(), FLIP, type.unsigned(-1) ^ FLIP);
    }

    /** The signed numbers between two bounds; all numbers if a bound does not fit the type. */
    public static Range between(Type type, long low, long high) {
        Range all = all(type);
        return low < all.low || high > all.high || low > high
                ? all
                : all.narrowed(low, high, all.unsignedLow, all.unsignedHigh);
    }

    /** What the value's own form says. */
    public static Range of(Value value) {
        Type type = value.type();
        if (value.isConstant()) {
            return between(type, value.immediate(), value.immediate());
        }
        KnownBits known = KnownBits.of(value);
        return all(type)
                .narrowed(known.signedMin(), known.signedMax(), known.ones() ^ FLIP, known.unsignedMax() ^ FLIP);
    }

    public boolean isConstant() {
        return low == high;
    }

    public boolean isNonNegative() {
        return low >= 0;
    }

    public long unsignedMin() {
        return unsignedLow ^ FLIP;
    }

    public long unsignedMax() {
        return unsignedHigh ^ FLIP;
    }

    public Range union(Range other) {
        return new Range(
                type,
                Math.min(low, other.low),
                Math.max(high, other.high),
                Math.min(unsignedLow, other.unsignedLow),
                Math.max(unsignedHigh, other.unsignedHigh));
    }

    public Range intersection(Range other) {
        return narrowed(other.low, other.high, other.unsignedLow, other.unsignedHigh);
    }

    /** What is left when the predicate holds between this and some number of another range. */
    public Range where(Predicate predicate, Range other) {
        return switch (predicate) {
            case EQ -> intersection(other);
            case NE -> other.isConstant() ? without(other) : this;
            case SLT -> narrowed(low, below(other.high), unsignedLow, unsignedHigh);
            case SLE -> narrowed(low, other.high, unsignedLow, unsignedHigh);
            case SGT -> narrowed(above(other.low), high, unsignedLow, unsignedHigh);
            case SGE -> narrowed(other.low, high, unsignedLow, unsignedHigh);
            case ULT -> narrowed(low, high, unsignedLow, below(other.unsignedHigh));
            case ULE -> narrowed(low, high, unsignedLow, other.unsignedHigh);
            case UGT -> narrowed(low, high, above(other.unsignedLow), unsignedHigh);
            case UGE -> narrowed(low, high, other.unsignedLow, unsignedHigh);
            default -> this;
        };
    }

    /** Whether the predicate holds between every number of this range and every one of the other. */
    boolean always(Predicate predicate, Range other) {
        return switch (predicate) {
            case EQ -> isConstant() && other.isConstant() && low == other.low;
            case NE ->
                high < other.low
                        || low > other.high
                        || unsignedHigh < other.unsignedLow
                        || unsignedLow > other.unsignedHigh;
            case SLT -> high < other.low;
            case SLE -> high <= other.low;
            case ULT -> unsignedHigh < other.unsignedLow;
            case ULE -> unsignedHigh <= other.unsignedLow;
            case SGT, SGE, UGT, UGE -> other.always(predicate.swapped(), this);
            default -> false;
        };
    }

    private Range without(Range point) {
        return narrowed(
                low == point.low ? above(low) : low,
                high == point.low ? below(high) : high,
                unsignedLow == point.unsignedLow ? above(unsignedLow) : unsignedLow,
                unsignedHigh == point.unsignedLow ? below(unsignedHigh) : unsignedHigh);
    }

    private static long below(long bound) {
        return bound == Long.MIN_VALUE ? bound : bound - 1;
    }

    private static long above(long bound) {
        return bound == Long.MAX_VALUE ? bound : bound + 1;
    }

    /** The intersection with other bounds. If that is empty the place never runs, and this range will do. */
    private Range narrowed(long otherLow, long otherHigh, long otherUnsignedLow, long otherUnsignedHigh) {
        long from = Math.max(low, otherLow);
        long to = Math.min(high, otherHigh);
        long unsignedFrom = Math.max(unsignedLow, otherUnsignedLow);
        long unsignedTo = Math.min(unsignedHigh, otherUnsignedHigh);
        if ((from < 0) == (to < 0)) {
            unsignedFrom = Math.max(unsignedFrom, type.unsigned(from) ^ FLIP);
            unsignedTo = Math.min(unsignedTo, type.unsigned(to) ^ FLIP);
        }
        if (from > to || unsignedFrom > unsignedTo) {
            return this;
        }
        long first = type.signed(unsignedFrom ^ FLIP);
        long last = type.signed(unsignedTo ^ FLIP);
        if (first <= last) {
            from = Math.max(from, first);
            to = Math.min(to, last);
        }
        return from > to ? this : new Range(type, from, to, unsignedFrom, unsignedTo);
    }
}
