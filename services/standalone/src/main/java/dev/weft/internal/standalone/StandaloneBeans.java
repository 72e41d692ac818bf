package dev.weft.internal.standalone;

import dev.weft.internal.ir.IdleCollector;
import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.jobs.FolderJobStore;
import dev.weft.internal.runtime.jobs.JobStore;
import dev.weft.internal.runtime.queue.InProcessQueue;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.internal.runtime.server.Calls;
import dev.weft.internal.runtime.store.DiskStore;
import dev.weft.internal.runtime.store.Store;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Metrics;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.api.trace.TracerProvider;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.time.Duration;

/** The deployment in one process. Nothing collects its meters or traces, so they cost nothing. */
@Singleton
final class StandaloneBeans {
    /** Longer than the gaps between the files of one build. */
    private static final Duration PAUSE = Duration.ofMillis(500);

    @Produces
    @Singleton
    WorkQueue queue(InProcessQueue queue) {
        return queue;
    }

    @Produces
    @Singleton
    Store store(StandaloneSettings settings) {
        return new DiskStore(
                settings.home().resolve("cache"), settings.cacheDiskSize().asLongValue());
    }

    void close(@Disposes Store store) {
        store.close();
    }

    @Produces
    @Singleton
    JobStore jobStore(StandaloneSettings settings) throws IOException {
        return new FolderJobStore(settings.home().resolve("jobs"));
    }

    @Produces
    @Singleton
    MeterRegistry meters() {
        return Metrics.globalRegistry;
    }

    @Produces
    @Singleton
    Tracer tracer() {
        return TracerProvider.noop().get("weft");
    }

    /** The embedded server, which is the one with an idle timeout, tidies up in a pause and exits after a long one. */
    void exitWhenIdle(@Observes StartupEvent event, StandaloneSettings settings, Calls calls, JobStore jobs) {
        IdleCollector collector = new IdleCollector();
        settings.idleTimeout()
                .ifPresent(limit -> Threads.repeat("idle", PAUSE, () -> {
                    Duration idle = calls.idleTime();
                    if (idle.compareTo(limit) >= 0 && jobs.countOpen() == 0) {
                        Quarkus.asyncExit();
                    } else if (idle.compareTo(PAUSE) >= 0) {
                        collector.collectIfWorthwhile();
                    }
                }));
    }
}
