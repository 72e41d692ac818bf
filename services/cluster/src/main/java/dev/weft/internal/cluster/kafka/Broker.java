package dev.weft.internal.cluster.kafka;

import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.queue.Stage;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.ShareGroupDescription;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.KafkaShareConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * This process's connection to Kafka. It looks at the topics every second, makes what is missing, and is ready while
 * that works. So the services start in any order, and outlive a broker that has lost its data.
 */
public final class Broker implements AutoCloseable {
    static final int FORMAT_VERSION = 1;

    private static final Logger LOG = Logger.getLogger(Broker.class);
    private static final int REPLY_PARTITIONS = 8;
    private static final int ENVELOPE_BYTES = 64 << 10;
    private static final int TIMEOUT_MILLISECONDS = 5000;
    private static final Duration TASK_RETENTION = Duration.ofHours(1);
    private static final Duration DEAD_LETTER_RETENTION = Duration.ofDays(14);

    private final KafkaSettings settings;
    private final Map<String, Object> common;
    private final ScheduledExecutorService keeper;
    private volatile @Nullable Clients clients;
    private volatile boolean ready;
    private boolean complained;

    private record Clients(Admin admin, KafkaProducer<byte[], byte[]> producer) {}

    public Broker(KafkaSettings settings) throws IOException {
        this.settings = settings;
        this.common = ClientProperties.of(settings);
        this.keeper = Threads.repeat("kafka-topics", Duration.ofSeconds(1), this::keepTopics);
        keeper.execute(this::keepTopics);
    }

    public boolean isReady() {
        return ready;
    }

    @Override
    public void close() {
        keeper.shutdownNow();
        Clients open = clients;
        if (open != null) {
            open.producer().close(Duration.ofSeconds(1));
            open.admin().close(Duration.ZERO);
        }
    }

    KafkaSettings settings() {
        return settings;
    }

    /** The name of a stage's topic, and of its share group. */
    String topicOf(Stage<?, ?> stage) {
        return settings.prefix() + "." + stage.name();
    }

    String replyTopic() {
        return settings.prefix() + ".replies";
    }

    int replyPartitions() {
        return connected().producer().partitionsFor(replyTopic()).size();
    }

    /** Completes when the brokers have the record. May block for a few seconds while they are out of reach. */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback gets the outcome.
    CompletableFuture<Boolean> send(ProducerRecord<byte[], byte[]> record) {
        CompletableFuture<Boolean> sent = new CompletableFuture<>();
        try {
            connected().producer().send(record, (where, failure) -> {
                if (failure == null) {
                    sent.complete(true);
                } else {
                    sent.completeExceptionally(failure);
                }
            });
        } catch (KafkaException | IllegalStateException failure) {
            sent.completeExceptionally(failure);
        }
        return sent;
    }

    /** Keeps a record for the operator, with its stage and the reason in headers. */
    CompletableFuture<Boolean> sendDeadLetter(Stage<?, ?> stage, String reason, byte @Nullable [] value) {
        ProducerRecord<byte[], byte[]> record = new ProducerRecord<>(deadLetterTopic(), value);
        record.headers().add("stage", stage.name().getBytes(StandardCharsets.UTF_8));
        record.headers().add("reason", reason.getBytes(StandardCharsets.UTF_8));
        return send(record);
    }

    static Counter deadLetters(Stage<?, ?> stage, MeterRegistry meters) {
        return Counter.builder("weft.dead.letters")
                .description("Tasks that kept killing workers, and records that were no tasks")
                .tag("stage", stage.name())
                .register(meters);
    }

    /** Returns the members of a stage's share group, one for each thread of its workers; zero if none can be found. */
    int countWorkers(Stage<?, ?> stage) {
        try {
            String group = topicOf(stage);
            Map<String, ShareGroupDescription> found = await(
                    connected().admin().describeShareGroups(List.of(group)).all());
            return Objects.requireNonNull(found.get(group)).members().size();
        } catch (KafkaException unknown) {
            return 0;
        }
    }

    KafkaShareConsumer<byte[], byte[]> joinGroup(Stage<?, ?> stage) {
        // One record at a time, or the first worker to ask would take them all.
        Map<String, Object> properties = with(Map.of(
                "group.id",
                topicOf(stage),
                "share.acknowledgement.mode",
                "explicit",
                "share.acquire.mode",
                "record_limit",
                "max.poll.records",
                1));
        KafkaShareConsumer<byte[], byte[]> consumer =
                new KafkaShareConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        consumer.subscribe(List.of(topicOf(stage)));
        return consumer;
    }

    KafkaConsumer<byte[], byte[]> openReader() {
        Map<String, Object> properties = with(Map.of("enable.auto.commit", false, "auto.offset.reset", "earliest"));
        return new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    private String deadLetterTopic() {
        return settings.prefix() + ".dead-letters";
    }

    private int recordBytes() {
        return Math.toIntExact(settings.messageSize().asLongValue() + ENVELOPE_BYTES);
    }

    private Map<String, Object> with(Map<String, Object> own) {
        Map<String, Object> properties = new HashMap<>(own);
        properties.putAll(common);
        return properties;
    }

    private Clients connected() {
        Clients open = clients;
        if (open == null) {
            throw new KafkaException("not connected yet");
        }
        return open;
    }

    /** Not in the constructor: a client cannot be made until the brokers' names resolve. */
    private Clients connect() {
        Admin admin = Admin.create(with(
                Map.of("request.timeout.ms", TIMEOUT_MILLISECONDS, "default.api.timeout.ms", TIMEOUT_MILLISECONDS)));
        // A task may be done twice, so the producer need not be idempotent, which spares it a state to lose.
        Map<String, Object> properties = with(Map.of(
                "linger.ms",
                0,
                "acks",
                "all",
                "enable.idempotence",
                false,
                "max.request.size",
                recordBytes(),
                "buffer.memory",
                Math.max(32L << 20, 2L * recordBytes()),
                "max.block.ms",
                TIMEOUT_MILLISECONDS,
                "request.timeout.ms",
                TIMEOUT_MILLISECONDS,
                "delivery.timeout.ms",
                3 * TIMEOUT_MILLISECONDS));
        try {
            return new Clients(
                    admin, new KafkaProducer<>(properties, new ByteArraySerializer(), new ByteArraySerializer()));
        } catch (KafkaException failure) {
            admin.close(Duration.ZERO);
            throw failure;
        }
    }

    private void keepTopics() {
        try {
            if (clients == null) {
                clients = connect();
            }
            Admin admin = connected().admin();
            Set<String> present = await(admin.listTopics().names());
            List<NewTopic> missing = topics().stream()
                    .filter(topic -> !present.contains(topic.name()))
                    .toList();
            if (!ready || !missing.isEmpty()) {
                configureGroups(admin);
                create(admin, missing);
                LOG.infof("Kafka at %s is ready", settings.servers());
            }
            ready = true;
            complained = false;
        } catch (KafkaException failure) {
            if (!complained && !keeper.isShutdown()) {
                LOG.warnf(
                        "Waiting for Kafka at %s: %s",
                        settings.servers(), Objects.requireNonNullElse(failure.getCause(), failure));
            }
            ready = false;
            complained = true;
        }
    }

    private List<NewTopic> topics() {
        List<NewTopic> topics = new ArrayList<>();
        Stage.ALL.forEach(stage -> topics.add(topic(topicOf(stage), settings.partitions(), TASK_RETENTION)));
        topics.add(topic(replyTopic(), REPLY_PARTITIONS, TASK_RETENTION));
        topics.add(topic(deadLetterTopic(), 1, DEAD_LETTER_RETENTION));
        return topics;
    }

    private NewTopic topic(String name, int partitions, Duration retention) {
        return new NewTopic(name, Optional.of(partitions), settings.replicationFactor())
                .configs(Map.of(
                        "max.message.bytes", Integer.toString(recordBytes()),
                        "retention.ms", Long.toString(retention.toMillis()),
                        "segment.ms", Long.toString(retention.toMillis() / 4)));
    }

    /** Without "earliest", a group would skip the tasks that were sent before its first worker joined. */
    private void configureGroups(Admin admin) {
        List<AlterConfigOp> changes = Stream.of(
                        new ConfigEntry("share.auto.offset.reset", "earliest"),
                        new ConfigEntry(
                                "share.record.lock.duration.ms",
                                Long.toString(settings.lockDuration().toMillis())))
                .map(entry -> new AlterConfigOp(entry, AlterConfigOp.OpType.SET))
                .toList();
        Map<ConfigResource, Collection<AlterConfigOp>> groups = new HashMap<>();
        Stage.ALL.forEach(stage -> groups.put(new ConfigResource(ConfigResource.Type.GROUP, topicOf(stage)), changes));
        await(admin.incrementalAlterConfigs(groups).all());
    }

    private static void create(Admin admin, List<NewTopic> topics) {
        for (KafkaFuture<Void> created : admin.createTopics(topics).values().values()) {
            try {
                await(created);
            } catch (KafkaException failure) {
                if (!(failure.getCause() instanceof TopicExistsException)) {
                    throw failure;
                }
            }
        }
    }

    private static <T> T await(KafkaFuture<T> future) {
        try {
            return future.get();
        } catch (ExecutionException failure) {
            throw new KafkaException(failure.getCause());
        } catch (InterruptedException interrupted) {
            throw new InterruptException(interrupted);
        }
    }
}
