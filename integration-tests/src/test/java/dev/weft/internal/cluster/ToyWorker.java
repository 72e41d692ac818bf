package dev.weft.internal.cluster;

import dev.weft.internal.cluster.kafka.Broker;
import dev.weft.internal.cluster.kafka.KafkaSettings;
import dev.weft.internal.cluster.kafka.KafkaWorkers;
import dev.weft.internal.cluster.kafka.Payloads;
import dev.weft.internal.cluster.kafka.TaskRunner;
import dev.weft.internal.cluster.redis.Redis;
import dev.weft.internal.cluster.redis.RedisSettings;
import dev.weft.internal.cluster.redis.RedisStore;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.runtime.queue.HostedStage;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.queue.Worker;
import dev.weft.internal.runtime.store.Store;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.Unit;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.opentelemetry.api.trace.TracerProvider;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;

/** A real worker around a toy parser, which echoes its source and obeys the file's name. It can be a process too. */
final class ToyWorker implements AutoCloseable {
    static final String BUILD = "this-build";

    final List<String> started = new CopyOnWriteArrayList<>();
    final KafkaWorkers workers;
    private final Broker broker;

    ToyWorker(Map<String, String> environment, String build, int threads, Duration taskTimeout) throws IOException {
        MeterRegistry meters = new SimpleMeterRegistry();
        Worker worker = new Worker(
                List.of(new HostedStage(Stage.PARSER, this::parse)),
                meters,
                TracerProvider.noop().get("test"));
        broker = new Broker(Backbone.settings(KafkaSettings.class, environment));
        TaskRunner runner = new TaskRunner(broker, payloads(environment), worker, build, meters);
        workers = new KafkaWorkers(broker, runner, threads, taskTimeout);
    }

    public static void main(String[] arguments) throws Exception {
        ToyWorker worker = new ToyWorker(System.getenv(), BUILD, 3, Duration.ofMinutes(1));
        System.in.read();
        worker.close();
    }

    static Payloads payloads(Map<String, String> environment) {
        RedisSettings redis = Backbone.settings(RedisSettings.class, environment);
        Store store = new RedisStore(new Redis(redis.url(), redis, new SimpleMeterRegistry()), redis.cacheExpiry());
        return new Payloads(
                store,
                Backbone.settings(KafkaSettings.class, environment)
                        .messageSize()
                        .asLongValue());
    }

    @Override
    public void close() {
        workers.drain(Duration.ofSeconds(30));
        broker.close();
    }

    private ParseResponse parse(ParseRequest request) {
        String name = request.getSource().getName();
        started.add(name);
        if (name.equals("invalid")) {
            throw new InvalidInputException("not a request");
        }
        if (name.equals("poison")) {
            sleep(200);
            Runtime.getRuntime().halt(9);
        }
        if (name.startsWith("sleep ")) {
            sleep(Long.parseLong(name.substring("sleep ".length())));
        }
        return ParseResponse.newBuilder()
                .addUnits(Unit.newBuilder()
                        .setName(name)
                        .setDigest(request.getSource().getPreprocessed()))
                .build();
    }

    private static void sleep(long milliseconds) {
        new CompletableFuture<>()
                .completeOnTimeout("", milliseconds, TimeUnit.MILLISECONDS)
                .join();
    }
}
