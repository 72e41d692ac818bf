package dev.weft.internal.cluster;

import dev.weft.internal.cluster.kafka.Broker;
import dev.weft.internal.cluster.kafka.KafkaQueue;
import dev.weft.internal.cluster.kafka.KafkaSettings;
import dev.weft.internal.cluster.kafka.KafkaWorkers;
import dev.weft.internal.cluster.kafka.Payloads;
import dev.weft.internal.cluster.kafka.TaskRunner;
import dev.weft.internal.cluster.redis.Redis;
import dev.weft.internal.cluster.redis.RedisJobStore;
import dev.weft.internal.cluster.redis.RedisSettings;
import dev.weft.internal.cluster.redis.RedisStore;
import dev.weft.internal.ir.CompilerBuild;
import dev.weft.internal.runtime.ServiceSettings;
import dev.weft.internal.runtime.jobs.JobStore;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.internal.runtime.queue.Worker;
import dev.weft.internal.runtime.store.Store;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.ShutdownDelayInitiatedEvent;
import io.quarkus.runtime.Startup;
import jakarta.annotation.Priority;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.io.IOException;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;
import org.eclipse.microprofile.health.Readiness;

/** The deployment as a cluster. A bean is made only where it is needed, so only a gateway gets the queue. */
@Singleton
final class ClusterBeans {
    @Produces
    @Singleton
    Broker broker(KafkaSettings settings) throws IOException {
        return new Broker(settings);
    }

    void close(@Disposes Broker broker) {
        broker.close();
    }

    @Produces
    @Singleton
    Store store(RedisSettings settings, MeterRegistry meters) {
        return new RedisStore(
                new Redis(settings.cacheUrl().orElse(settings.url()), settings, meters), settings.cacheExpiry());
    }

    @Produces
    @Singleton
    JobStore jobStore(RedisSettings settings, MeterRegistry meters) {
        return new RedisJobStore(new Redis(settings.url(), settings, meters));
    }

    @Produces
    @Singleton
    Payloads payloads(Store store, KafkaSettings settings) {
        return new Payloads(store, settings.messageSize().asLongValue());
    }

    @Produces
    @Singleton
    WorkQueue queue(Broker broker, Payloads payloads, MeterRegistry meters) {
        return new KafkaQueue(broker, payloads, CompilerBuild.id(), meters);
    }

    @Produces
    @Singleton
    @Startup
    KafkaWorkers workers(
            Broker broker, Payloads payloads, Worker worker, ServiceSettings settings, MeterRegistry meters) {
        TaskRunner runner = new TaskRunner(broker, payloads, worker, CompilerBuild.id(), meters);
        return new KafkaWorkers(
                broker,
                runner,
                settings.worker().threadCount(),
                settings.worker().taskTimeout());
    }

    void drain(
            @Observes @Priority(1) ShutdownDelayInitiatedEvent event, KafkaWorkers workers, ServiceSettings settings) {
        workers.drain(settings.drainTimeout());
    }

    /** Redis is no part of readiness: without it, blocking calls still succeed. */
    @Produces
    @Singleton
    @Readiness
    HealthCheck brokerCheck(Broker broker) {
        return () -> HealthCheckResponse.named("kafka").status(broker.isReady()).build();
    }

    /** A stage cannot be interrupted, so only a restart frees the core of one that never ends. */
    @Produces
    @Singleton
    @Liveness
    HealthCheck taskCheck(KafkaWorkers workers) {
        return () ->
                HealthCheckResponse.named("tasks").status(!workers.isStuck()).build();
    }
}
