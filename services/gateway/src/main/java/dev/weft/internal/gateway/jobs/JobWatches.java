package dev.weft.internal.gateway.jobs;

import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.queue.Futures;
import dev.weft.v1.Job;
import dev.weft.v1.WatchJobResponse;
import io.grpc.Status;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Follows jobs by reading their records, since any gateway may be running them. One thread serves all watches. */
public final class JobWatches implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(100);

    private final Jobs jobs;
    private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
    private final ScheduledExecutorService poller;

    public JobWatches(Jobs jobs) {
        this.jobs = jobs;
        this.poller = Threads.repeat("job-watch", POLL, () -> watches.forEach(Watch::look));
    }

    /** Reports each state of an unfinished job that it sees, and completes with the finished one. */
    public CompletableFuture<WatchJobResponse> follow(String tenant, String id, Consumer<WatchJobResponse> onChange) {
        Watch watch = new Watch(tenant, id, onChange);
        watches.add(watch);
        Futures.onCompletion(watch.finished, () -> watches.remove(watch));
        try {
            poller.execute(watch::look);
        } catch (RejectedExecutionException closed) {
            watch.sendAway();
        }
        return watch.finished;
    }

    @Override
    public void close() {
        Threads.drain(poller, Duration.ofSeconds(1));
        watches.forEach(Watch::sendAway);
    }

    private final class Watch {
        final CompletableFuture<WatchJobResponse> finished = new CompletableFuture<>();
        private final String tenant;
        private final String id;
        private final Consumer<WatchJobResponse> onChange;
        private @Nullable Job seen;

        Watch(String tenant, String id, Consumer<WatchJobResponse> onChange) {
            this.tenant = tenant;
            this.id = id;
            this.onChange = onChange;
        }

        void look() {
            try {
                Job job = jobs.get(tenant, id);
                WatchJobResponse response =
                        WatchJobResponse.newBuilder().setJob(job).build();
                if (job.hasFinishTime()) {
                    finished.complete(response);
                } else if (!job.equals(seen) && !finished.isDone()) {
                    seen = job;
                    onChange.accept(response);
                }
            } catch (RuntimeException failure) {
                // A watch that has begun outlasts an outage of the store.
                if (seen == null || Status.fromThrowable(failure).getCode() != Status.Code.UNAVAILABLE) {
                    finished.completeExceptionally(failure);
                }
            }
        }

        void sendAway() {
            finished.completeExceptionally(Faults.of(Status.UNAVAILABLE, "the gateway is shutting down; watch again"));
        }
    }
}
