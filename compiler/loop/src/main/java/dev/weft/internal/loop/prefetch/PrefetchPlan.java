package dev.weft.internal.loop.prefetch;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** How far ahead to prefetch, how often to unroll to fetch each line once, and which references fit the slots. */
final class PrefetchPlan {
    private static final int MAX_UNROLLED_SIZE = 200;
    private static final int MAX_PERIOD_TO_UNROLL = 4;

    /** The step, the test and the branch, which an unrolled loop has only once. */
    private static final int COUNTING = 3;

    private final int size;
    private final List<Reference> candidates;
    private final int distance;
    private final int unroll;

    /**
     * Plans for a loop.
     *
     * @param size the instructions in one trip
     * @param cycles the time of one trip
     * @param maxUnroll 1 if the loop cannot be unrolled, or else its trip count at most
     */
    PrefetchPlan(List<Reference> references, int size, double cycles, int latency, long maxUnroll) {
        this.size = size;
        candidates = references.stream()
                .filter(reference -> reference.horizon == Reference.FOREVER)
                .sorted(Comparator.comparingLong(reference -> -Math.abs(reference.step)))
                .toList();
        distance = (int) Math.ceil(latency / cycles);
        long bound = Math.min(MAX_UNROLLED_SIZE / size, maxUnroll);
        long factor = 1;
        for (Reference candidate : candidates) {
            long multiple = factor
                    / BigInteger.valueOf(factor)
                            .gcd(BigInteger.valueOf(candidate.period))
                            .longValue()
                    * candidate.period;
            factor = multiple <= bound ? multiple : factor;
        }
        unroll = (int) factor;
    }

    /** The references that need prefetches throughout, those that miss most first. */
    List<Reference> candidates() {
        return candidates;
    }

    /** How many trips ahead to prefetch. */
    int distance() {
        return distance;
    }

    int unroll() {
        return unroll;
    }

    /** The instructions of the unrolled loop for each prefetch that it would need. */
    int instructionsPerPrefetch() {
        return (unroll * (size - COUNTING) + COUNTING)
                / Math.max(1, candidates.stream().mapToInt(this::prefetches).sum());
    }

    /** The prefetches that a reference needs in one trip of the unrolled loop. */
    int prefetches(Reference reference) {
        return (int) ((unroll + reference.period - 1) / reference.period);
    }

    /** How many trips ahead of the unrolled trip's first each of those reaches. */
    List<Long> tripsAhead(Reference reference) {
        return IntStream.range(0, prefetches(reference))
                .mapToObj(i -> distance + i * reference.period)
                .toList();
    }

    /** The candidates that are served when only so many prefetches can be in flight. */
    List<Reference> select(int slots) {
        List<Reference> selected = new ArrayList<>();
        long left = slots;
        for (Reference candidate : candidates) {
            long cost = (long) prefetches(candidate) * Math.max(1, (distance + unroll / 2) / unroll);
            if (left > 0 && candidate.period / unroll <= MAX_PERIOD_TO_UNROLL && cost <= 2 * left) {
                selected.add(candidate);
                left -= cost;
            }
        }
        return selected;
    }
}
