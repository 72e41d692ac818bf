package dev.weft.internal.runtime.queue;

import com.google.protobuf.Message;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/**
 * Puts a {@link FairGate} in front of each stage of a queue. The queue behind is first come, first served, so it gets
 * only enough to keep its workers busy; the rest waits here, where it can still be overtaken or withdrawn.
 */
public final class FairQueue implements WorkQueue {
    /** One task running and one ready to follow it. */
    private static final int TASKS_PER_WORKER = 2;

    private final WorkQueue behind;
    private final Map<String, FairGate> gates = new HashMap<>();

    public FairQueue(WorkQueue behind, MeterRegistry meters) {
        this.behind = behind;
        for (Stage<?, ?> stage : Stage.ALL) {
            FairGate gate = new FairGate(() -> TASKS_PER_WORKER * workers(List.of(stage)));
            gates.put(stage.name(), gate);
            Gauge.builder("weft.stage.backlog", gate::waitingOrRunning)
                    .description("Tasks of this gateway that a stage has not answered yet")
                    .tag("stage", stage.name())
                    .register(meters);
        }
    }

    @Override
    public <Q extends Message, R extends Message> CompletableFuture<R> submit(
            Stage<Q, R> stage, Q request, Origin origin) {
        FairGate gate = Objects.requireNonNull(gates.get(stage.name()));
        return gate.run(origin.lane(), () -> behind.submit(stage, request, origin));
    }

    /** At least one, so that work flows as soon as a worker appears. */
    @Override
    public int workers(List<Stage<?, ?>> stages) {
        return Math.max(1, behind.workers(stages));
    }
}
