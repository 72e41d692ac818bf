package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.protobuf.ByteString;
import dev.weft.internal.cluster.kafka.Broker;
import dev.weft.internal.cluster.kafka.KafkaQueue;
import dev.weft.internal.cluster.kafka.KafkaSettings;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.Payload;
import dev.weft.v1.Source;
import dev.weft.v1.TaskRecord;
import io.grpc.Status;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The queue on a real broker, with a toy stage. Each test has topics of its own. */
@Timeout(180)
class KafkaQueueTest {
    private static final AtomicInteger TESTS = new AtomicInteger();

    @TempDir
    static Path folder;

    private static Backbone backbone;

    private final String prefix = "test" + TESTS.incrementAndGet();
    private final Map<String, String> environment = new HashMap<>(backbone.environment);
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final Deque<AutoCloseable> open = new ArrayDeque<>();
    private KafkaQueue queue;

    @BeforeAll
    static void startBackbone() throws IOException {
        backbone = new Backbone(folder, false);
    }

    @AfterAll
    static void stopBackbone() {
        backbone.close();
    }

    @BeforeEach
    void nameTopics() {
        environment.put("WEFT_KAFKA_PREFIX", prefix);
        environment.put("WEFT_KAFKA_MESSAGE_SIZE", "16K");
        environment.put("WEFT_KAFKA_ATTEMPTS", "2");
        // A task is sent again after two such times without a word, which a slow start must not bring about.
        environment.put("WEFT_KAFKA_LOCK_DURATION", "30s");
        environment.put("WEFT_KAFKA_OUTAGE_TIMEOUT", "2m");
    }

    @AfterEach
    void closeAll() throws Exception {
        for (AutoCloseable part : open) {
            part.close();
        }
    }

    @Test
    void aMessageTooBigForTheBrokerTravelsThroughTheStore() throws IOException {
        byte[] noise = new byte[3 << 20];
        new Random(1).nextBytes(noise);
        CompletableFuture<ParseResponse> sentBeforeAnyWorker = submit("big", ByteString.copyFrom(noise));
        startWorker(ToyWorker.BUILD);
        assertArrayEquals(
                noise, sentBeforeAnyWorker.join().getUnits(0).getDigest().toByteArray());
    }

    @Test
    void badInputIsNotRetried() throws IOException {
        ToyWorker worker = startWorker(ToyWorker.BUILD);
        Status status = failureOf(submit("invalid"));
        assertEquals(Status.Code.INVALID_ARGUMENT, status.getCode());
        assertEquals("not a request", status.getDescription());
        assertEquals(List.of("invalid"), worker.started);
    }

    @Test
    void aLongTaskKeepsItsLockAndIsFinishedByADrainingWorker() throws IOException {
        environment.put("WEFT_KAFKA_LOCK_DURATION", "4s");
        ToyWorker first = startWorker(ToyWorker.BUILD);
        submit("warm").join();
        CompletableFuture<ParseResponse> task = submit("sleep 6000");
        ServerProcess.await("the task", () -> first.started.contains("sleep 6000"));
        ToyWorker second = startWorker(ToyWorker.BUILD);
        first.workers.drain(Duration.ofSeconds(30));
        task.join();
        submit("next").join();
        assertEquals(1, Collections.frequency(first.started, "sleep 6000"));
        assertEquals(Set.of("next"), Set.copyOf(second.started));
        assertEquals(0, retries("worker"));
    }

    @Test
    void aTaskThatNeverEndsIsFailedAndItsWorkerSaysSo() throws IOException {
        environment.put("WEFT_KAFKA_LOCK_DURATION", "2s");
        ToyWorker worker = new ToyWorker(environment, ToyWorker.BUILD, 1, Duration.ofMillis(100));
        open.push(worker);
        assertEquals(
                Status.Code.DEADLINE_EXCEEDED, failureOf(submit("sleep 600000")).getCode());
        assertTrue(worker.workers.isStuck());
    }

    @Test
    void aWorkerOfAnotherBuildNeverRunsATask() throws IOException {
        ToyWorker other = startWorker("other-build");
        CompletableFuture<ParseResponse> task = submit("a");
        ServerProcess.await("a refusal", () -> retries("build") > 0);
        startWorker(ToyWorker.BUILD);
        assertEquals("a", task.join().getUnits(0).getName());
        assertEquals(List.of(), other.started);
    }

    @Test
    void aStageWithoutWorkersIsUnavailable() throws IOException {
        environment.put("WEFT_KAFKA_OUTAGE_TIMEOUT", "1s");
        assertEquals(Status.Code.UNAVAILABLE, failureOf(submit("a")).getCode());
    }

    @Test
    void garbageOnATopicStopsNothing() throws IOException {
        startWorker(ToyWorker.BUILD);
        submit("before").join();
        TaskRecord.Builder task =
                TaskRecord.newBuilder().setVersion(1).setGateway("gone").setCompilerBuild(ToyWorker.BUILD);
        List<byte[]> garbage = Arrays.asList(
                null,
                new byte[0],
                "not protobuf".getBytes(StandardCharsets.UTF_8),
                task.setRequest(Payload.newBuilder().setContent(ByteString.copyFromUtf8("not zstd")))
                        .build()
                        .toByteArray(),
                task.setReplyPartition(-1).build().toByteArray());
        try (KafkaProducer<byte[], byte[]> producer =
                new KafkaProducer<>(backbone.kafkaClient(), new ByteArraySerializer(), new ByteArraySerializer())) {
            for (byte[] value : garbage) {
                producer.send(new ProducerRecord<>(prefix + ".parser", value));
                for (PartitionInfo replies : producer.partitionsFor(prefix + ".replies")) {
                    producer.send(new ProducerRecord<>(replies.topic(), replies.partition(), null, value));
                }
            }
        }
        assertEquals("after", submit("after").join().getUnits(0).getName());
        assertEquals(garbage.size(), deadLetters(garbage.size()).size());
    }

    @Test
    void aTaskThatKillsWorkersIsGivenUpAndTakesNoOtherWithIt() throws IOException {
        List<String> command =
                ServerProcess.java("-cp", System.getProperty("java.class.path"), ToyWorker.class.getName());
        ServerProcess worker = new ServerProcess(folder.resolve("toy.log"), command, environment);
        open.push(worker);
        submit("ready").join();
        List<CompletableFuture<ParseResponse>> neighbours = List.of(submit("sleep 700"), submit("sleep 701"));
        CompletableFuture<ParseResponse> poison = submit("poison");
        AtomicInteger deaths = new AtomicInteger();
        ServerProcess.await("every answer", () -> {
            if (!worker.isAlive()) {
                deaths.incrementAndGet();
                worker.start();
            }
            return poison.isDone() && neighbours.stream().allMatch(CompletableFuture::isDone);
        });
        assertEquals(Status.Code.ABORTED, failureOf(poison).getCode());
        neighbours.forEach(task -> assertEquals(1, task.join().getUnitsCount()));
        assertEquals(3, deaths.get(), "once among others, and twice alone");
        assertEquals("red", TaskRecord.parseFrom(deadLetters(1).get(0)).getTenant());
    }

    private ToyWorker startWorker(String build) throws IOException {
        ToyWorker worker = new ToyWorker(environment, build, 1, Duration.ofMinutes(1));
        open.push(worker);
        return worker;
    }

    private CompletableFuture<ParseResponse> submit(String name) throws IOException {
        return submit(name, ByteString.EMPTY);
    }

    private CompletableFuture<ParseResponse> submit(String name, ByteString text) throws IOException {
        if (queue == null) {
            Broker broker = new Broker(Backbone.settings(KafkaSettings.class, environment));
            queue = new KafkaQueue(broker, ToyWorker.payloads(environment), ToyWorker.BUILD, meters);
            open.push(broker);
            open.push(queue);
        }
        Source source = Source.newBuilder().setName(name).setPreprocessed(text).build();
        return queue.submit(
                Stage.PARSER, ParseRequest.newBuilder().setSource(source).build(), Origin.ofCall("red"));
    }

    private double retries(String reason) {
        return meters.get("weft.task.retries")
                .tags("stage", "parser", "reason", reason)
                .counter()
                .count();
    }

    private List<byte[]> deadLetters(int atLeast) {
        List<byte[]> values = new ArrayList<>();
        try (KafkaConsumer<byte[], byte[]> consumer =
                new KafkaConsumer<>(backbone.kafkaClient(), new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
            consumer.assign(List.of(new TopicPartition(prefix + ".dead-letters", 0)));
            consumer.seekToBeginning(consumer.assignment());
            ServerProcess.await("dead letters", () -> {
                consumer.poll(Duration.ofMillis(100)).forEach(record -> values.add(record.value()));
                return values.size() >= atLeast;
            });
        }
        return values;
    }

    private static Status failureOf(CompletableFuture<?> task) {
        return Status.fromThrowable(assertThrows(CompletionException.class, task::join));
    }
}
