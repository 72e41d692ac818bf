package dev.weft.internal.backend.regalloc;

import org.jspecify.annotations.Nullable;

/**
 * A set of positions that grows by unions, as a stack of {@link Ranges} in which each is less than half the size of the
 * one below (Bentley and Saxe, 1980). A web that absorbs thousands of registers thus copies each range only a
 * logarithmic number of times.
 */
record GrowingRanges(Ranges top, @Nullable GrowingRanges below) {
    /** The size, within a factor of two. */
    private int bulk() {
        return below == null ? top.count() : below.bulk();
    }

    boolean overlaps(GrowingRanges other) {
        for (GrowingRanges mine = this; mine != null; mine = mine.below) {
            for (GrowingRanges theirs = other; theirs != null; theirs = theirs.below) {
                if (mine.top.overlaps(theirs.top)) {
                    return true;
                }
            }
        }
        return false;
    }

    /** The union with a set that this one does not overlap. */
    GrowingRanges union(GrowingRanges other) {
        if (bulk() < other.bulk()) {
            return other.union(this);
        }
        Ranges added = other.flatten();
        GrowingRanges rest = this;
        while (rest != null && rest.top.count() <= 2 * added.count()) {
            added = added.union(rest.top);
            rest = rest.below;
        }
        return new GrowingRanges(added, rest);
    }

    Ranges flatten() {
        Ranges all = top;
        for (GrowingRanges rest = below; rest != null; rest = rest.below) {
            all = all.union(rest.top);
        }
        return all;
    }
}
