package dev.weft.internal.cluster.kafka;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.queue.Lane;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.queue.TraceHeaders;
import dev.weft.internal.runtime.queue.Worker;
import dev.weft.v1.ReplyRecord;
import dev.weft.v1.TaskNotice;
import dev.weft.v1.TaskRecord;
import io.grpc.Status;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** What a worker does with one record: checks it, runs its stage, and tells the gateway. */
public final class TaskRunner {
    private static final Logger LOG = Logger.getLogger(TaskRunner.class);

    private final Broker broker;
    private final Payloads payloads;
    private final Worker worker;
    private final String compilerBuild;
    private final MeterRegistry meters;

    public TaskRunner(Broker broker, Payloads payloads, Worker worker, String compilerBuild, MeterRegistry meters) {
        this.broker = broker;
        this.payloads = payloads;
        this.worker = worker;
        this.compilerBuild = compilerBuild;
        this.meters = meters;
        worker.stages().forEach(stage -> Broker.deadLetters(stage, meters));
    }

    List<Stage<?, ?>> stages() {
        return worker.stages();
    }

    /** Returns the record's task if it is to be run here. Otherwise the record has been dealt with. */
    @Nullable
    TaskRecord admit(Stage<?, ?> stage, ConsumerRecord<byte[], byte[]> record) {
        TaskRecord task = decode(record.value());
        if (task == null) {
            bury(stage, record.value());
        } else if (task.getVersion() != Broker.FORMAT_VERSION
                || !task.getCompilerBuild().equals(compilerBuild)) {
            tell(task, TaskNotice.TASK_NOTICE_OTHER_BUILD).join();
        } else if (record.deliveryCount().orElse((short) 1) > 1) {
            // The gateway decides about another try. The broker would stop after five, and tell nobody.
            tell(task, TaskNotice.TASK_NOTICE_WORKER_LOST).join();
        } else {
            return task;
        }
        return null;
    }

    /** Returns once the brokers have the reply, and throws if they do not take it. */
    <Q extends Message, R extends Message> void run(Stage<Q, R> stage, TaskRecord task) {
        if (task.getAlone()) {
            tell(task, TaskNotice.TASK_NOTICE_RUNNING).join();
        }
        reply(task, answer(stage, task)).join();
    }

    /** Does not wait: if the notice is lost, the task is at worst done twice. */
    @SuppressWarnings("FutureReturnValueIgnored")
    void sayRunning(TaskRecord task) {
        tell(task, TaskNotice.TASK_NOTICE_RUNNING);
    }

    private CompletableFuture<Boolean> tell(TaskRecord task, TaskNotice notice) {
        return reply(task, ReplyRecord.newBuilder().setNotice(notice));
    }

    CompletableFuture<Boolean> fail(TaskRecord task, Status status) {
        return reply(task, ReplyRecord.newBuilder().setFailure(Faults.toMessage(status)));
    }

    private <Q extends Message, R extends Message> ReplyRecord.Builder answer(Stage<Q, R> stage, TaskRecord task) {
        ReplyRecord.Builder reply = ReplyRecord.newBuilder();
        try {
            Q request = payloads.unpack(task.getTenant(), task.getRequest(), stage.requests());
            if (request == null) {
                return reply.setNotice(TaskNotice.TASK_NOTICE_PAYLOAD_MISSING);
            }
            Origin origin = new Origin(
                    new Lane(task.getTenant(), false), task.getJobId(), TraceHeaders.toContext(task.getTraceMap()));
            return reply.setResponse(payloads.pack(task.getTenant(), worker.run(stage, request, origin)));
        } catch (InvalidProtocolBufferException garbage) {
            bury(stage, task.toByteArray());
            return reply.setFailure(Faults.toMessage(Status.INTERNAL.withDescription("a task arrived damaged")));
        } catch (RuntimeException | OutOfMemoryError failure) {
            Status status = Faults.toStatus("the worker", failure).getStatus();
            // Another task may have taken the memory, so this one gets its chance to run alone.
            return status.getCause() instanceof OutOfMemoryError
                    ? reply.setNotice(TaskNotice.TASK_NOTICE_WORKER_LOST)
                    : reply.setFailure(Faults.toMessage(status));
        }
    }

    private @Nullable TaskRecord decode(byte @Nullable [] value) {
        try {
            TaskRecord task = TaskRecord.parseFrom(Objects.requireNonNullElse(value, new byte[0]));
            boolean answerable = !task.getGateway().isEmpty()
                    && Integer.toUnsignedLong(task.getReplyPartition()) < broker.replyPartitions();
            return answerable ? task : null;
        } catch (InvalidProtocolBufferException garbage) {
            return null;
        }
    }

    private void bury(Stage<?, ?> stage, byte @Nullable [] value) {
        LOG.warnf("A record on %s is no task; it goes to the dead-letter topic", broker.topicOf(stage));
        Broker.deadLetters(stage, meters).increment();
        broker.sendDeadLetter(stage, "the record is no task", value)
                .exceptionally(tooBig -> false)
                .join();
    }

    private CompletableFuture<Boolean> reply(TaskRecord task, ReplyRecord.Builder reply) {
        reply.setVersion(Broker.FORMAT_VERSION).setNumber(task.getNumber()).setAttempt(task.getAttempt());
        return broker.send(new ProducerRecord<>(
                broker.replyTopic(),
                task.getReplyPartition(),
                task.getGatewayBytes().toByteArray(),
                reply.build().toByteArray()));
    }
}
