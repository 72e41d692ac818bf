package dev.weft.internal.backend.regalloc;

/** A set of physical registers for each position, with summaries that make the union over a long range quick. */
final class PositionMasks {
    private static final int CHUNK = 32;

    private final long[] masks;
    private final long[] summaries;

    PositionMasks(int length) {
        summaries = new long[length / CHUNK + 1];
        masks = new long[summaries.length * CHUNK];
    }

    void add(int from, int to, long registers) {
        for (int position = from; position < to; position++) {
            masks[position] |= registers;
        }
        for (int chunk = from / CHUNK; chunk * CHUNK < to; chunk++) {
            summaries[chunk] |= registers;
        }
    }

    void remove(int from, int to, long registers) {
        for (int position = from; position < to; position++) {
            masks[position] &= ~registers;
        }
        for (int chunk = from / CHUNK; chunk * CHUNK < to; chunk++) {
            long summary = 0;
            for (int position = chunk * CHUNK; position < (chunk + 1) * CHUNK; position++) {
                summary |= masks[position];
            }
            summaries[chunk] = summary;
        }
    }

    long union(int from, int to) {
        long union = 0;
        int position = from;
        while (position < to) {
            if (position % CHUNK == 0 && position + CHUNK <= to) {
                union |= summaries[position / CHUNK];
                position += CHUNK;
            } else {
                union |= masks[position++];
            }
        }
        return union;
    }

    long union(Ranges ranges) {
        long union = 0;
        for (int i = 0; i < ranges.count(); i++) {
            union |= union(ranges.from(i), ranges.to(i));
        }
        return union;
    }

    /** The first position from {@code from} on whose set has one of the registers, or {@code to}. */
    int next(int from, int to, long registers) {
        int position = from;
        while (position < to && (masks[position] & registers) == 0) {
            boolean emptyChunk = (summaries[position / CHUNK] & registers) == 0;
            position = emptyChunk ? (position / CHUNK + 1) * CHUNK : position + 1;
        }
        return Math.min(position, to);
    }
}
