package dev.weft.internal.loop.prefetch;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Six stores to a char array, with 64-byte lines and no hardware prefetcher, worked through by hand. */
class PrefetchExampleTest {
    private static final int LATENCY = 200;

    private final ReuseAnalysis reuse = new ReuseAnalysis(new Caches(64, 512 << 10, 512 << 10, LATENCY, 6, 0, 0));
    private final List<Reference> references = analyzed(0, 255, 1, 0, 1, 64, 16, 0, 187, 0, 187, 50);

    @Test
    void periodsAndHorizons() {
        long ever = Reference.FOREVER;
        assertEquals(
                List.of(1L, 64L, 64L, 4L, 1L, 1L),
                references.stream().map(reference -> reference.period).toList());
        assertEquals(
                List.of(1L, 64L, ever, ever, ever, ever),
                references.stream().map(reference -> reference.horizon).toList());
        assertEquals(145, reuse.volume(references));
    }

    @ParameterizedTest
    @CsvSource({"50, 3200, false", "3, 192, true", "4, 256, false"})
    void aGapSharesALineIfItSeldomMisses(long gap, int misses, boolean shares) {
        assertEquals(misses, reuse.misses(gap, 187, 1));
        assertEquals(shares ? 0 : Reference.FOREVER, analyzed(187, 0, 187, gap).get(0).horizon);
    }

    @Test
    void aNeighbourInTheSameLineNeedsNoPrefetch() {
        assertEquals(0, analyzed(1, 8, 1, 16).get(0).horizon);
        assertEquals(0, analyzed(-1, -8, -1, -16).get(0).horizon);
    }

    @Test
    void distanceUnrollingAndAddresses() {
        PrefetchPlan plan = new PrefetchPlan(references, 40, 40, LATENCY, Long.MAX_VALUE);
        assertEquals(List.of(4, 5, 3, 2), indexes(plan.candidates()));
        assertEquals(List.of(5, 4, 15), List.of(plan.distance(), plan.unroll(), plan.instructionsPerPrefetch()));
        assertEquals(
                List.of(935L, 1122L, 1309L, 1496L),
                plan.tripsAhead(references.get(4)).stream()
                        .map(trips -> trips * 187)
                        .toList());
        assertEquals(List.of(5L), plan.tripsAhead(references.get(3)));
    }

    @Test
    void slotsGoToThoseThatMissMost() {
        PrefetchPlan plan = new PrefetchPlan(references, 40, 40, LATENCY, Long.MAX_VALUE);
        assertEquals(List.of(4), indexes(plan.select(3)));
        assertEquals(List.of(4, 5), indexes(plan.select(6)));
        assertEquals(List.of(4, 5, 3), indexes(plan.select(16)));
    }

    @Test
    void aShortBodyHasTooFewInstructionsForEachPrefetch() {
        PrefetchPlan plan = new PrefetchPlan(references, 20, 20, LATENCY, Long.MAX_VALUE);
        assertEquals(List.of(10, 4, 7), List.of(plan.distance(), plan.unroll(), plan.instructionsPerPrefetch()));
    }

    private List<Reference> analyzed(long... stepsAndOffsets) {
        List<Reference> made = IntStream.range(0, stepsAndOffsets.length / 2)
                .mapToObj(i -> new Reference(
                        i,
                        (int) stepsAndOffsets[2 * i],
                        stepsAndOffsets[2 * i],
                        stepsAndOffsets[2 * i + 1],
                        1,
                        1,
                        true))
                .toList();
        reuse.analyze(made);
        return made;
    }

    private static List<Integer> indexes(List<Reference> some) {
        return some.stream().map(reference -> reference.index).toList();
    }
}
