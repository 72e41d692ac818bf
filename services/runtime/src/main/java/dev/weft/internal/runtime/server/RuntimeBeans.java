package dev.weft.internal.runtime.server;

import dev.weft.internal.runtime.ServiceSettings;
import dev.weft.internal.runtime.queue.HostedStage;
import dev.weft.internal.runtime.queue.InProcessQueue;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.internal.runtime.queue.Worker;
import io.micrometer.core.instrument.MeterRegistry;
import io.opentelemetry.api.trace.Tracer;
import io.quarkus.arc.All;
import io.quarkus.runtime.ShutdownDelayInitiatedEvent;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.enterprise.inject.Typed;
import jakarta.inject.Singleton;
import java.util.List;

/** Makes what every service needs. The deployment adds the queue, the stores, the meters and the tracer. */
@Singleton
final class RuntimeBeans {
    @Produces
    @Singleton
    Admission admission(ServiceSettings settings, MeterRegistry meters) {
        ServiceSettings.Limits limits = settings.limits();
        return new Admission(
                limits.tenantRate(), limits.queuedCalls(), limits.queuedSize().asLongValue(), meters);
    }

    @Produces
    @Singleton
    Worker worker(@All List<HostedStage> stages, MeterRegistry meters, Tracer tracer) {
        return new Worker(stages, meters, tracer);
    }

    /** Not the {@link WorkQueue} of the gateway, unless the deployment says so. */
    @Produces
    @Singleton
    @Typed(InProcessQueue.class)
    InProcessQueue inProcessQueue(Worker worker, ServiceSettings settings) {
        return new InProcessQueue(worker, settings.worker().threadCount());
    }

    /** Runs on SIGTERM, while the server can still answer. */
    void drain(@Observes ShutdownDelayInitiatedEvent event, Calls calls, ServiceSettings settings)
            throws InterruptedException {
        calls.drain(settings.drainTimeout());
    }
}
