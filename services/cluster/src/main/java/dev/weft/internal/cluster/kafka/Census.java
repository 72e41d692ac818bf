package dev.weft.internal.cluster.kafka;

import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.queue.Stage;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ScheduledExecutorService;

/** Counts each stage's workers every second, so that the gateway sends as much as they can take. */
final class Census implements AutoCloseable {
    private final Map<String, Count> counts = new HashMap<>();
    private final long patienceNanos;
    private final ScheduledExecutorService clock;

    private static final class Count {
        volatile int workers;
        volatile long lastServed = System.nanoTime();
    }

    Census(Broker broker, MeterRegistry meters) {
        patienceNanos = broker.settings().outageTimeout().toNanos();
        for (Stage<?, ?> stage : Stage.ALL) {
            Count count = new Count();
            counts.put(stage.name(), count);
            Gauge.builder("weft.stage.workers", () -> count.workers)
                    .description("Worker threads in a stage's share group; every gateway reports the same number")
                    .tag("stage", stage.name())
                    .register(meters);
        }
        clock = Threads.repeat("kafka-census", Duration.ofSeconds(1), () -> {
            for (Stage<?, ?> stage : Stage.ALL) {
                Count count = countOf(stage);
                count.workers = broker.isReady() ? broker.countWorkers(stage) : 0;
                if (count.workers > 0) {
                    count.lastServed = System.nanoTime();
                }
            }
        });
    }

    int workers(Stage<?, ?> stage) {
        return countOf(stage).workers;
    }

    /** Whether the stage has had no worker, or there has been no broker, for too long to keep a caller waiting. */
    boolean isDeserted(Stage<?, ?> stage) {
        Count count = countOf(stage);
        return count.workers == 0 && System.nanoTime() - count.lastServed > patienceNanos;
    }

    @Override
    public void close() {
        clock.shutdownNow();
    }

    private Count countOf(Stage<?, ?> stage) {
        return Objects.requireNonNull(counts.get(stage.name()));
    }
}
