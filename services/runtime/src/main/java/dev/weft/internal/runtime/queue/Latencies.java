package dev.weft.internal.runtime.queue;

import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.Arrays;

/** The histogram buckets that all of Weft's timers share, from a small function to a huge file. */
public final class Latencies {
    private static final long[] BUCKET_MILLISECONDS = {1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 10_000, 60_000};

    private Latencies() {}

    public static Timer.Builder timer(String name, String description) {
        Duration[] buckets =
                Arrays.stream(BUCKET_MILLISECONDS).mapToObj(Duration::ofMillis).toArray(Duration[]::new);
        return Timer.builder(name).description(description).serviceLevelObjectives(buckets);
    }
}
