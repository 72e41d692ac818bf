package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.liveness.IntList;
import java.util.Arrays;

/** An immutable set of positions, as sorted ranges that do not touch. */
final class Ranges {
    private final int[] bounds;

    private Ranges(int[] bounds) {
        this.bounds = bounds;
    }

    /** Makes a set from bounds that were collected backwards: the end of the last range comes first. */
    static Ranges ofDescending(IntList descending) {
        int[] bounds = new int[descending.size()];
        for (int i = 0; i < bounds.length; i++) {
            bounds[i] = descending.get(bounds.length - 1 - i);
        }
        return new Ranges(bounds);
    }

    int count() {
        return bounds.length / 2;
    }

    int from(int index) {
        return bounds[2 * index];
    }

    int to(int index) {
        return bounds[2 * index + 1];
    }

    int start() {
        return bounds[0];
    }

    int end() {
        return bounds[bounds.length - 1];
    }

    /** The number of positions in the set. */
    int size() {
        int size = 0;
        for (int i = 0; i < count(); i++) {
            size += to(i) - from(i);
        }
        return size;
    }

    boolean contains(int position) {
        return boundsUpTo(position) % 2 == 1;
    }

    /** The end of the range that contains a position. */
    int endOfRangeAt(int position) {
        return bounds[boundsUpTo(position)];
    }

    boolean overlaps(Ranges other) {
        if (count() > other.count()) {
            return other.overlaps(this);
        }
        for (int i = 0; i < count(); i++) {
            int passed = other.boundsUpTo(from(i));
            if (passed % 2 == 1 || (passed < other.bounds.length && other.bounds[passed] < to(i))) {
                return true;
            }
        }
        return false;
    }

    /** The union with a set that this one does not overlap. */
    Ranges union(Ranges other) {
        int[] merged = new int[bounds.length + other.bounds.length];
        int length = 0;
        int mine = 0;
        int theirs = 0;
        while (mine < bounds.length || theirs < other.bounds.length) {
            boolean takeMine =
                    theirs == other.bounds.length || (mine < bounds.length && bounds[mine] < other.bounds[theirs]);
            int bound = takeMine ? bounds[mine++] : other.bounds[theirs++];
            if (length > 0 && merged[length - 1] == bound) {
                length--;
            } else {
                merged[length++] = bound;
            }
        }
        return new Ranges(length == merged.length ? merged : Arrays.copyOf(merged, length));
    }

    private int boundsUpTo(int position) {
        int found = Arrays.binarySearch(bounds, position);
        return found >= 0 ? found + 1 : -found - 1;
    }
}
