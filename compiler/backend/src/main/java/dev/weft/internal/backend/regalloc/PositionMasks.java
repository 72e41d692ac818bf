package dev.weft.internal.backend.regalloc;

import org.jspecify.annotations.Nullable;

/**
 * A set of physical registers for each position. Each chunk of positions has its union in a summary, which is a table
 * of this kind again, so that a query about a long range takes logarithmic time.
 */
final class PositionMasks {
    private static final int CHUNK = 16;

    private final long[] masks;
    private final @Nullable PositionMasks summary;

    PositionMasks(int length) {
        int chunks = length / CHUNK + 1;
        masks = new long[chunks * CHUNK];
        summary = chunks > 2 ? new PositionMasks(chunks) : null;
    }

    void add(int from, int to, long registers) {
        for (int position = from; position < to; position++) {
            masks[position] |= registers;
        }
        if (summary != null && from < to) {
            summary.add(from / CHUNK, (to - 1) / CHUNK + 1, registers);
        }
    }

    void remove(int from, int to, long registers) {
        for (int position = from; position < to; position++) {
            masks[position] &= ~registers;
        }
        if (summary != null && from < to) {
            int first = from / CHUNK;
            int last = (to - 1) / CHUNK;
            summary.remove(first, last + 1, registers);
            summary.add(first, first + 1, scan(first * CHUNK, from) & registers);
            summary.add(last, last + 1, scan(to, (last + 1) * CHUNK) & registers);
        }
    }

    long union(int from, int to) {
        if (summary == null || to - from < 2 * CHUNK) {
            return scan(from, to);
        }
        int first = (from + CHUNK - 1) / CHUNK;
        int end = to / CHUNK;
        return scan(from, first * CHUNK) | summary.union(first, end) | scan(end * CHUNK, to);
    }

    long union(Ranges ranges) {
        long union = 0;
        for (int i = 0; i < ranges.count(); i++) {
            union |= union(ranges.from(i), ranges.to(i));
        }
        return union;
    }

    private long scan(int from, int to) {
        long union = 0;
        for (int position = from; position < to; position++) {
            union |= masks[position];
        }
        return union;
    }

    /** The first position from {@code from} on whose set has one of the registers, or {@code to}. */
    int next(int from, int to, long registers) {
        int position = from;
        while (position < to && (masks[position] & registers) == 0) {
            position++;
            if (summary != null && position % CHUNK == 0) {
                position = summary.next(position / CHUNK, (to + CHUNK - 1) / CHUNK, registers) * CHUNK;
            }
        }
        return Math.min(position, to);
    }
}
