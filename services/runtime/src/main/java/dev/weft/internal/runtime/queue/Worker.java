package dev.weft.internal.runtime.queue;

import com.google.protobuf.Message;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.opentelemetry.api.trace.Tracer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs the stages of this process, whichever way a request came: times them, traces them, and names their faults. */
public final class Worker {
    private final Map<String, Timed> stages = new LinkedHashMap<>();
    private final Tracer tracer;

    private record Timed(HostedStage hosted, Timer timer, AtomicInteger busy) {}

    public Worker(List<HostedStage> hosted, MeterRegistry meters, Tracer tracer) {
        this.tracer = tracer;
        for (HostedStage stage : hosted) {
            String name = stage.stage().name();
            Timer timer = Latencies.timer("weft.stage.duration", "Time that a worker spent on one task")
                    .tag("stage", name)
                    .register(meters);
            AtomicInteger busy = new AtomicInteger();
            Gauge.builder("weft.stage.busy", busy::get)
                    .description("Tasks that this worker is running")
                    .tag("stage", name)
                    .register(meters);
            stages.put(name, new Timed(stage, timer, busy));
        }
    }

    public List<Stage<?, ?>> stages() {
        return stages.values().stream()
                .<Stage<?, ?>>map(timed -> timed.hosted().stage())
                .toList();
    }

    /** Runs a stage on the calling thread, which needs a deep stack. Fails only as {@link Faults} describes. */
    @SuppressWarnings("unchecked") // A hosted stage's function has the types of its stage.
    public <Q extends Message, R extends Message> R run(Stage<Q, R> stage, Q request, Origin origin) {
        Timed timed = Objects.requireNonNull(stages.get(stage.name()), stage.name());
        return origin.traced(tracer, "weft." + stage.name(), inner -> {
            long start = System.nanoTime();
            timed.busy().incrementAndGet();
            try {
                return (R) timed.hosted().apply(request);
            } catch (RuntimeException | Error failure) {
                throw Faults.toStatus("the " + stage.name() + " stage", failure);
            } finally {
                timed.busy().decrementAndGet();
                timed.timer().record(System.nanoTime() - start, TimeUnit.NANOSECONDS);
            }
        });
    }
}
