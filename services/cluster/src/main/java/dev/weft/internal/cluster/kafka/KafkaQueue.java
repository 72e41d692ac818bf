package dev.weft.internal.cluster.kafka;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.queue.Futures;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.queue.TraceHeaders;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.v1.ReplyRecord;
import dev.weft.v1.TaskNotice;
import dev.weft.v1.TaskRecord;
import io.grpc.Status;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jboss.logging.Logger;

/**
 * The gateway's side of the queue. It keeps each task until it is answered, and sends it again after any mishap.
 *
 * <p>When a worker dies, every task that it held is suspect, and comes back as lost. A suspect is sent again to run
 * <em>alone</em> in its worker, which says when it starts. Only a task that was running alone when its worker died is
 * blamed, so one that kills workers is given up after a few tries and its neighbours never are.
 */
public final class KafkaQueue implements WorkQueue, AutoCloseable {
    private static final Logger LOG = Logger.getLogger(KafkaQueue.class);
    private static final Duration TICK = Duration.ofMillis(50);
    private static final Duration FIRST_BACK_OFF = Duration.ofMillis(20);
    private static final Duration LONGEST_BACK_OFF = Duration.ofMillis(500);

    private final Broker broker;
    private final Payloads payloads;
    private final String compilerBuild;
    private final MeterRegistry meters;
    private final String gateway = UUID.randomUUID().toString();
    private final AtomicLong numbers = new AtomicLong();
    private final Map<Long, Task<?>> tasks = new ConcurrentHashMap<>();
    private final ExecutorService codec = Executors.newFixedThreadPool(
            Math.max(2, Runtime.getRuntime().availableProcessors()), Threads.named("kafka-codec"));
    private final Census census;
    private final ReplyReader replies;
    private final ScheduledExecutorService clock;

    /** Why a task is sent again. */
    private enum Mishap {
        BROKER("Kafka is out of reach"),
        BUILD("no worker of this gateway's compiler build takes its tasks"),
        STORE("a message too big for the broker cannot pass through Redis"),
        WORKER("a worker was lost"),
        SILENCE("no worker has answered");

        final String description;

        Mishap(String description) {
            this.description = description;
        }
    }

    public KafkaQueue(Broker broker, Payloads payloads, String compilerBuild, MeterRegistry meters) {
        this.broker = broker;
        this.payloads = payloads;
        this.compilerBuild = compilerBuild;
        this.meters = meters;
        for (Stage<?, ?> stage : Stage.ALL) {
            Broker.deadLetters(stage, meters);
            Arrays.stream(Mishap.values()).forEach(mishap -> retries(stage, mishap));
        }
        this.census = new Census(broker, meters);
        this.replies = new ReplyReader(broker, gateway, this::route);
        this.clock = Threads.repeat("kafka-clock", TICK, () -> tasks.values().forEach(Task::tick));
    }

    @Override
    public <Q extends Message, R extends Message> CompletableFuture<R> submit(
            Stage<Q, R> stage, Q request, Origin origin) {
        Task<R> task = new Task<>(stage, request, origin);
        tasks.put(task.number, task);
        Futures.onCompletion(task.result, () -> tasks.remove(task.number));
        task.tick();
        return task.result;
    }

    @Override
    public int workers(List<Stage<?, ?>> stages) {
        return stages.stream().mapToInt(census::workers).sum();
    }

    @Override
    public void close() {
        clock.shutdownNow();
        replies.close();
        census.close();
        codec.shutdownNow();
    }

    private void route(ReplyRecord reply) {
        Task<?> task = tasks.get(reply.getNumber());
        if (task != null) {
            task.receive(reply);
        }
    }

    private Counter retries(Stage<?, ?> stage, Mishap mishap) {
        return Counter.builder("weft.task.retries")
                .description("Tasks that were sent again")
                .tag("stage", stage.name())
                .tag("reason", mishap.name().toLowerCase(Locale.ROOT))
                .register(meters);
    }

    private final class Task<R extends Message> {
        final long number = numbers.incrementAndGet();
        final CompletableFuture<R> result = new CompletableFuture<>();
        private final Stage<?, R> stage;
        private final Message request;
        private final Origin origin;

        private int attempt;
        private boolean sent;

        /** When to send the task; or, once it is sent, when to take it for lost. */
        private long due = System.nanoTime();

        private Duration backOff = FIRST_BACK_OFF;
        private Duration silence = broker.settings().lockDuration().multipliedBy(2);
        private OptionalLong troubleSince = OptionalLong.empty();

        /** The attempts that were seen to start alone. One may be lost long after a silence has replaced it. */
        private final BitSet startedAlone = new BitSet();

        private int firstAttemptAlone = Integer.MAX_VALUE;
        private int workersKilled;

        Task(Stage<?, R> stage, Message request, Origin origin) {
            this.stage = stage;
            this.request = request;
            this.origin = origin;
        }

        void tick() {
            if (census.isDeserted(stage)) {
                fail(
                        Status.UNAVAILABLE,
                        broker.isReady() ? "no " + stage.name() + " worker is running" : Mishap.BROKER.description);
            } else {
                sendIfDue();
            }
        }

        void receive(ReplyRecord reply) {
            // The stage is pure, so the answer to any attempt will do. Notices count only for the latest.
            if (reply.hasResponse()) {
                inBackground(() -> accept(reply));
            } else if (reply.hasFailure()) {
                result.completeExceptionally(Faults.fromMessage(reply.getFailure()));
            } else {
                note(reply.getAttempt(), reply.getNotice());
            }
        }

        private synchronized void sendIfDue() {
            OptionalInt partition = replies.partition();
            if (System.nanoTime() - due < 0 || partition.isEmpty()) {
                return;
            }
            if (sent) {
                // It may only be waiting behind long tasks, so each silence is granted twice the time.
                silence = silence.multipliedBy(2);
                again(Mishap.SILENCE, Duration.ZERO);
            }
            sent = true;
            due = System.nanoTime() + silence.toNanos();
            TaskRecord.Builder record = describe().setReplyPartition(partition.getAsInt());
            inBackground(() -> Futures.onCompletion(
                    broker.send(new ProducerRecord<>(broker.topicOf(stage), encode(record))),
                    done -> {},
                    failure -> hindered(record.getAttempt(), Mishap.BROKER)));
        }

        private synchronized TaskRecord.Builder describe() {
            return TaskRecord.newBuilder()
                    .setVersion(Broker.FORMAT_VERSION)
                    .setGateway(gateway)
                    .setNumber(number)
                    .setAttempt(attempt)
                    .setCompilerBuild(compilerBuild)
                    .setTenant(origin.tenant())
                    .setJobId(origin.jobId())
                    .putAllTrace(TraceHeaders.of(origin.trace()))
                    .setAlone(attempt >= firstAttemptAlone);
        }

        private byte[] encode(TaskRecord.Builder record) {
            return record.setRequest(payloads.pack(origin.tenant(), request))
                    .build()
                    .toByteArray();
        }

        private void accept(ReplyRecord reply) {
            try {
                R response = payloads.unpack(origin.tenant(), reply.getResponse(), stage.responses());
                if (response == null) {
                    hindered(reply.getAttempt(), Mishap.STORE);
                } else {
                    result.complete(response);
                }
            } catch (InvalidProtocolBufferException damaged) {
                hindered(reply.getAttempt(), Mishap.BROKER);
            }
        }

        private void note(int ofAttempt, TaskNotice notice) {
            switch (notice) {
                case TASK_NOTICE_RUNNING -> running(ofAttempt);
                case TASK_NOTICE_WORKER_LOST -> lost(ofAttempt);
                case TASK_NOTICE_PAYLOAD_MISSING -> hindered(ofAttempt, Mishap.STORE);
                // A notice that this build does not know is from another one.
                case TASK_NOTICE_OTHER_BUILD, TASK_NOTICE_UNSPECIFIED, UNRECOGNIZED ->
                    hindered(ofAttempt, Mishap.BUILD);
            }
        }

        private synchronized void running(int ofAttempt) {
            if (sent) {
                due = System.nanoTime() + silence.toNanos();
            }
            if (ofAttempt >= firstAttemptAlone && ofAttempt <= attempt) {
                startedAlone.set(ofAttempt);
            }
        }

        private synchronized void lost(int ofAttempt) {
            boolean blamed = ofAttempt >= 0 && startedAlone.get(ofAttempt);
            if (blamed) {
                startedAlone.clear(ofAttempt);
            }
            if (blamed && ++workersKilled == broker.settings().attempts()) {
                attempt++;
                inBackground(this::giveUp);
                return;
            }
            firstAttemptAlone = Math.min(firstAttemptAlone, attempt + 1);
            if (ofAttempt == attempt) {
                troubleSince = OptionalLong.empty();
                again(Mishap.WORKER, Duration.ZERO);
            }
        }

        /** Retries with back-off, for as long as the gateway's patience lasts. */
        private synchronized void hindered(int ofAttempt, Mishap mishap) {
            if (ofAttempt != attempt) {
                return;
            }
            long now = System.nanoTime();
            troubleSince = OptionalLong.of(troubleSince.orElse(now));
            if (now - troubleSince.getAsLong()
                    > broker.settings().outageTimeout().toNanos()) {
                inBackground(() -> fail(Status.UNAVAILABLE, mishap.description));
                return;
            }
            again(mishap, backOff);
            backOff = Collections.min(List.of(backOff.multipliedBy(2), LONGEST_BACK_OFF));
        }

        private synchronized void again(Mishap mishap, Duration wait) {
            retries(stage, mishap).increment();
            attempt++;
            sent = false;
            due = System.nanoTime() + wait.toNanos();
        }

        private void giveUp() {
            String reason = "this task killed " + broker.settings().attempts() + " " + stage.name() + " workers";
            LOG.errorf("Giving up job %s of tenant %s: %s", origin.jobId(), origin.tenant(), reason);
            Broker.deadLetters(stage, meters).increment();
            Futures.onCompletion(
                    broker.sendDeadLetter(stage, reason, encode(describe())),
                    () -> inBackground(() -> fail(
                            Status.ABORTED,
                            reason + ", perhaps by using all their memory;" + " it is kept on the dead-letter topic")));
        }

        private void fail(Status status, String why) {
            result.completeExceptionally(Faults.of(status, why));
        }

        private void inBackground(Runnable work) {
            codec.execute(() -> {
                try {
                    if (!result.isDone()) {
                        work.run();
                    }
                } catch (RuntimeException | Error failure) {
                    result.completeExceptionally(Faults.toStatus("the queue", failure));
                }
            });
        }
    }
}
