package dev.weft.internal.gateway;

import dev.weft.internal.gateway.compile.CacheStatistics;
import dev.weft.internal.gateway.compile.FileCompiler;
import dev.weft.internal.gateway.compile.Profiles;
import dev.weft.internal.gateway.jobs.JobRunner;
import dev.weft.internal.gateway.jobs.Jobs;
import dev.weft.internal.profile.ProfileCatalog;
import dev.weft.internal.runtime.jobs.JobStore;
import dev.weft.internal.runtime.queue.FairQueue;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.internal.runtime.server.Admission;
import dev.weft.internal.runtime.store.MemoryStore;
import dev.weft.internal.runtime.store.Store;
import io.micrometer.core.instrument.MeterRegistry;
import io.opentelemetry.api.trace.Tracer;
import io.quarkus.runtime.ShutdownDelayInitiatedEvent;
import io.quarkus.runtime.Startup;
import jakarta.annotation.Priority;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;

/** Puts the gateway together from the queue and the stores of its deployment. */
@Singleton
final class GatewayBeans {
    @Produces
    @Singleton
    Profiles profiles(GatewaySettings settings) {
        ProfileCatalog builtIn = ProfileCatalog.builtIn();
        return new Profiles(
                settings.profilesDirectory().map(builtIn::withDirectory).orElse(builtIn));
    }

    @Produces
    @Singleton
    CacheStatistics statistics(MeterRegistry meters) {
        return new CacheStatistics(meters);
    }

    @Produces
    @Singleton
    FileCompiler compiler(
            Profiles profiles,
            WorkQueue queue,
            Store store,
            CacheStatistics statistics,
            GatewaySettings settings,
            MeterRegistry meters,
            Tracer tracer) {
        Store cache = new MemoryStore(settings.cacheMemorySize().asLongValue(), store);
        return new FileCompiler(profiles, new FairQueue(queue, meters), cache, statistics, meters, tracer);
    }

    @Produces
    @Singleton
    Jobs jobs(JobStore store, Admission admission, GatewaySettings settings) {
        return new Jobs(store, admission, settings.queuedJobs(), settings.jobTimeout());
    }

    @Produces
    @Singleton
    @Startup
    JobRunner runner(Jobs jobs, JobStore store, FileCompiler compiler, GatewaySettings settings, MeterRegistry meters) {
        return new JobRunner(jobs, store, compiler, settings.runningJobs(), settings.jobRetention(), meters);
    }

    /** Before the blocking calls are drained, so that other gateways take the jobs over at once. */
    void handOverJobs(@Observes @Priority(1) ShutdownDelayInitiatedEvent event, JobRunner runner) {
        runner.close();
    }
}
