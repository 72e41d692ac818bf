package dev.weft.internal.loop.prefetch;

import java.util.List;

/**
 * Finds which references need prefetches, and how often, after Mowry, Lam and Gupta, "Design and Evaluation of a
 * Compiler Algorithm for Prefetching" (1992). A reference reuses its own line for a period of trips, and after a
 * horizon it may only touch lines that another of its group has brought in.
 */
final class ReuseAnalysis {
    private static final int ACCEPTABLE_MISSES_PER_THOUSAND = 50;

    private final Caches caches;
    private final int line;

    ReuseAnalysis(Caches caches) {
        this.caches = caches;
        line = caches.line();
    }

    /** Sets each reference's period and horizon. */
    void analyze(List<Reference> references) {
        for (Reference reference : references) {
            if (reference.step == 0 || caches.hardwareFollows(reference.step)) {
                reference.horizon = 1;
            } else if (Math.abs(reference.step) <= line) {
                reference.period = line / Math.abs(reference.step);
            }
            for (Reference other : references) {
                if (other != reference && other.serves(reference)) {
                    reference.horizon = Math.min(reference.horizon, horizon(reference, other));
                }
            }
        }
    }

    /** The bytes of new lines that one trip touches. */
    long volume(List<Reference> references) {
        return references.stream()
                .filter(reference -> reference.horizon == Reference.FOREVER)
                .mapToLong(reference -> line / reference.period)
                .sum();
    }

    private long horizon(Reference trailing, Reference leading) {
        long step = Math.abs(trailing.step);
        long from = trailing.step < 0 ? line - 1 - trailing.offset : trailing.offset;
        long to = trailing.step < 0 ? line - 1 - leading.offset : leading.offset;
        if (from == to || (step == 0 && Math.floorDiv(from, line) == Math.floorDiv(to, line))) {
            return trailing.index > leading.index ? 0 : Reference.FOREVER;
        } else if (step == 0 || to < from) {
            return Reference.FOREVER;
        } else if (step <= line) {
            long trips = Math.max(0, -Math.floorDiv(from - Math.floorDiv(to, line) * line, step));
            return trips > caches.l2() / step ? Reference.FOREVER : trips;
        }
        long gap = (to - from) % step;
        long trips = sharesLine(gap + leading.overhang(), step, trailing.alignment)
                ? (to - from) / step
                : sharesLine(step - gap + trailing.overhang(), step, trailing.alignment)
                        ? (to - from) / step + 1
                        : Reference.FOREVER;
        return trips > caches.l2() / line ? Reference.FOREVER : trips;
    }

    private boolean sharesLine(long gap, long step, int alignment) {
        long cases = (long) Math.max(1, line / alignment) * positions(step);
        return gap < line && misses(gap, step, alignment) <= ACCEPTABLE_MISSES_PER_THOUSAND * cases / 1000;
    }

    /** Over all starts and all positions that the steps visit, how often two addresses a gap apart are in two lines. */
    int misses(long gap, long step, int alignment) {
        int misses = 0;
        for (int start = 0; start < line; start += alignment) {
            for (int trip = 0; trip < positions(step); trip++) {
                misses += (start + trip * (step % line)) % line + gap >= line ? 1 : 0;
            }
        }
        return misses;
    }

    private int positions(long step) {
        return (int) (line / Math.min(line, Long.lowestOneBit(step)));
    }
}
