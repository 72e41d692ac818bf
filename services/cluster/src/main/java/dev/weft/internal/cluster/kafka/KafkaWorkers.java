package dev.weft.internal.cluster.kafka;

import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.queue.Futures;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.v1.TaskRecord;
import io.grpc.Status;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.AcknowledgeType;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaShareConsumer;
import org.jboss.logging.Logger;

/**
 * The members that this process has in its stage's share group: one for each thread that runs the stage. A member holds
 * one record at a time, renews its lock while another thread works on it, and accepts it only once the brokers have the
 * reply. Members share the process through seats: a task takes one, and a task that must run alone takes them all.
 */
public final class KafkaWorkers {
    private static final Logger LOG = Logger.getLogger(KafkaWorkers.class);
    private static final Duration POLL = Duration.ofMillis(500);
    private static final Duration REST = Duration.ofMillis(100);

    private final Broker broker;
    private final TaskRunner runner;
    private final int threads;
    private final Duration taskTimeout;
    private final Duration lockDuration;
    private final Semaphore seats;
    private final ExecutorService members = Executors.newCachedThreadPool(Threads.named("kafka-member"));
    private final ExecutorService stages = Executors.newCachedThreadPool(Threads.withDeepStack("task"));
    private final AtomicInteger overdue = new AtomicInteger();
    private volatile boolean draining;

    public KafkaWorkers(Broker broker, TaskRunner runner, int threads, Duration taskTimeout) {
        this.broker = broker;
        this.runner = runner;
        this.threads = threads;
        this.taskTimeout = taskTimeout;
        this.lockDuration = broker.settings().lockDuration();
        this.seats = new Semaphore(threads, true);
        for (Stage<?, ?> stage : runner.stages()) {
            for (int i = 0; i < threads; i++) {
                members.execute(new Member(stage)::run);
            }
        }
    }

    /** Whether a task is still running long after it was failed. */
    public boolean isStuck() {
        return overdue.get() > 0;
    }

    /** Takes no more tasks, finishes those that it has, and leaves the group. */
    public void drain(Duration limit) {
        draining = true;
        Threads.drain(members, limit);
    }

    private final class Member {
        private final Stage<?, ?> stage;

        Member(Stage<?, ?> stage) {
            this.stage = stage;
        }

        void run() {
            while (!draining) {
                if (broker.isReady()) {
                    try (KafkaShareConsumer<byte[], byte[]> consumer = broker.joinGroup(stage)) {
                        consume(consumer);
                    } catch (RuntimeException | OutOfMemoryError failure) {
                        LOG.warnf("A %s worker lost its group, and joins again: %s", stage.name(), failure);
                    } catch (InterruptedException interrupted) {
                        return;
                    }
                }
                LockSupport.parkNanos(REST.toNanos());
            }
        }

        private void consume(KafkaShareConsumer<byte[], byte[]> consumer) throws InterruptedException {
            while (!draining) {
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                    RecordLock lock = new RecordLock(consumer, record, lockDuration);
                    TaskRecord task = runner.admit(stage, record);
                    lock.settle(task == null || work(task, lock) ? AcknowledgeType.ACCEPT : AcknowledgeType.RELEASE);
                }
            }
        }

        /** Returns whether the gateway has its answer. */
        private boolean work(TaskRecord task, RecordLock lock) throws InterruptedException {
            long renewal = lockDuration.toNanos() / 3;
            int wanted = task.getAlone() ? threads : 1;
            while (!seats.tryAcquire(wanted, renewal, TimeUnit.NANOSECONDS)) {
                lock.renew();
            }
            try {
                long start = System.nanoTime();
                CompletableFuture<Void> done = CompletableFuture.runAsync(() -> runner.run(stage, task), stages);
                CountDownLatch ended = new CountDownLatch(1);
                Futures.onCompletion(done, ended::countDown);
                while (!ended.await(renewal, TimeUnit.NANOSECONDS)) {
                    if (System.nanoTime() - start > taskTimeout.toNanos()) {
                        return giveUp(task, done);
                    }
                    runner.sayRunning(task);
                    lock.renew();
                }
                return !done.isCompletedExceptionally();
            } finally {
                seats.release(wanted);
            }
        }

        private boolean giveUp(TaskRecord task, CompletableFuture<Void> done) {
            String why = "the " + stage.name() + " stage ran for over " + taskTimeout.toSeconds() + " s";
            LOG.errorf("Giving up job %s of tenant %s: %s", task.getJobId(), task.getTenant(), why);
            overdue.incrementAndGet();
            Futures.onCompletion(done, overdue::decrementAndGet);
            return runner.fail(task, Status.DEADLINE_EXCEEDED.withDescription(why + " (WEFT_WORKER_TASK_TIMEOUT)"))
                    .join();
        }
    }
}
