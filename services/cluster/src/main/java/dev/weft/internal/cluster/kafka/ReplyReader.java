package dev.weft.internal.cluster.kafka;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.weft.internal.runtime.Threads;
import dev.weft.v1.ReplyRecord;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jboss.logging.Logger;

/**
 * Reads one gateway's replies. It picks a partition at random and reads it from its end, in no group: a gateway leaves
 * nothing behind in the broker, and gateways that share a partition skip each other's records by key.
 */
final class ReplyReader implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(ReplyReader.class);
    private static final Duration POLL = Duration.ofMillis(500);
    private static final Duration REST = Duration.ofMillis(100);

    private final Broker broker;
    private final byte[] key;
    private final Consumer<ReplyRecord> onReply;
    private volatile OptionalInt partition = OptionalInt.empty();
    private volatile boolean closed;

    ReplyReader(Broker broker, String gateway, Consumer<ReplyRecord> onReply) {
        this.broker = broker;
        this.key = gateway.getBytes(StandardCharsets.UTF_8);
        this.onReply = onReply;
        Threads.named("kafka-replies").newThread(this::run).start();
    }

    /** Empty until a reply that is sent there is sure to be read. */
    OptionalInt partition() {
        return partition;
    }

    @Override
    public void close() {
        closed = true;
    }

    private void run() {
        while (!closed) {
            if (broker.isReady()) {
                try (KafkaConsumer<byte[], byte[]> consumer = broker.openReader()) {
                    read(consumer);
                } catch (RuntimeException | OutOfMemoryError failure) {
                    partition = OptionalInt.empty();
                    LOG.warnf("Reading the replies failed, and starts again: %s", failure);
                }
            }
            LockSupport.parkNanos(REST.toNanos());
        }
    }

    private void read(KafkaConsumer<byte[], byte[]> consumer) {
        TopicPartition mine = new TopicPartition(
                broker.replyTopic(), ThreadLocalRandom.current().nextInt(broker.replyPartitions()));
        consumer.assign(List.of(mine));
        consumer.seekToEnd(List.of(mine));
        consumer.position(mine);
        partition = OptionalInt.of(mine.partition());
        while (!closed) {
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                if (Arrays.equals(record.key(), key) && record.value() != null) {
                    deliver(record.value());
                }
            }
        }
    }

    private void deliver(byte[] value) {
        try {
            onReply.accept(ReplyRecord.parseFrom(value));
        } catch (InvalidProtocolBufferException garbage) {
            LOG.warn("Skipping a record that is no reply");
        }
    }
}
