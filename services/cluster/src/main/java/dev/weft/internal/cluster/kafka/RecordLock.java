package dev.weft.internal.cluster.kafka;

import java.time.Duration;
import java.util.Optional;
import org.apache.kafka.clients.consumer.AcknowledgeType;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaShareConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A member's hold on one record. A renewal is an acknowledgement, after which the record comes back from {@code poll}
 * to be acknowledged again. If it does not come back, the lock is lost: the work goes on, and may be done twice.
 */
final class RecordLock {
    private static final Duration POLL = Duration.ofMillis(20);

    private final KafkaShareConsumer<byte[], byte[]> consumer;
    private final Duration duration;
    private @Nullable ConsumerRecord<byte[], byte[]> held;

    RecordLock(KafkaShareConsumer<byte[], byte[]> consumer, ConsumerRecord<byte[], byte[]> record, Duration duration) {
        this.consumer = consumer;
        this.held = record;
        this.duration = duration;
    }

    void renew() {
        ConsumerRecord<byte[], byte[]> renewed = held;
        if (renewed == null) {
            return;
        }
        held = null;
        consumer.acknowledge(renewed, AcknowledgeType.RENEW);
        if (consumer.commitSync(duration).values().stream().anyMatch(Optional::isPresent)) {
            return;
        }
        long limit = System.nanoTime() + duration.toNanos();
        while (held == null && System.nanoTime() - limit < 0) {
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                if (record.partition() == renewed.partition() && record.offset() == renewed.offset()) {
                    held = record;
                } else {
                    consumer.acknowledge(record, AcknowledgeType.RELEASE);
                }
            }
        }
    }

    /** The acknowledgement travels with the next poll, or when the consumer closes. */
    void settle(AcknowledgeType verdict) {
        if (held != null) {
            consumer.acknowledge(held, verdict);
            held = null;
        }
    }
}
