package dev.weft.internal.gateway.jobs;

import dev.weft.internal.gateway.compile.FileCompiler;
import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.jobs.JobStore;
import dev.weft.v1.StoredJob;
import io.grpc.StatusRuntimeException;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jboss.logging.Logger;

/**
 * Borrows jobs from the store whenever this gateway has room for one. Jobs that wait cost the gateway nothing, and the
 * jobs of a gateway that died come round like any others.
 */
public final class JobRunner implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(JobRunner.class);
    private static final Duration POLL = Duration.ofMillis(250);
    private static final Duration SWEEP = Duration.ofSeconds(10);

    private final Jobs jobs;
    private final JobStore store;
    private final FileCompiler compiler;
    private final int slots;
    private final Set<String> running = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean woken = new AtomicBoolean();
    private final ExecutorService attempts = Executors.newCachedThreadPool(Threads.named("job"));
    private final ScheduledExecutorService dispatcher;
    private final ScheduledExecutorService sweeper;
    private volatile boolean stopping;

    public JobRunner(
            Jobs jobs, JobStore store, FileCompiler compiler, int slots, Duration retention, MeterRegistry meters) {
        this.jobs = jobs;
        this.store = store;
        this.compiler = compiler;
        this.slots = slots;
        AtomicLong open = new AtomicLong();
        Gauge.builder("weft.jobs.open", open::get)
                .description("Unfinished jobs of all gateways; every gateway reports the same number")
                .register(meters);
        this.sweeper = Threads.repeat("job-sweep", SWEEP, () -> {
            open.set(store.countOpen());
            store.forget(retention);
        });
        this.dispatcher = Threads.repeat("job-dispatch", POLL, this::dispatch);
    }

    /** Looks for jobs now instead of at the next poll. */
    public void wake() {
        if (!woken.getAndSet(true)) {
            try {
                dispatcher.execute(this::dispatch);
            } catch (RejectedExecutionException closed) {
                LOG.debug("Leaving a job to the next gateway");
            }
        }
    }

    /** Hands the running jobs back. What they have compiled is in the cache. */
    @Override
    public void close() {
        stopping = true;
        sweeper.shutdown();
        Threads.drain(dispatcher, JobAttempt.LOAN);
        Threads.drain(attempts, JobAttempt.LOAN);
    }

    private void dispatch() {
        woken.set(false);
        while (!stopping && running.size() < slots) {
            StoredJob job = store.borrow(JobAttempt.LOAN);
            if (job == null) {
                return;
            }
            // After an outage of the store, a job that is still running here can come round again.
            String name = job.getTenant() + "/" + job.getJob().getId();
            if (running.add(name)) {
                attempts.execute(() -> attempt(name, job));
            }
        }
    }

    private void attempt(String name, StoredJob job) {
        try {
            new JobAttempt(jobs, store, compiler, () -> stopping).run(job);
        } catch (StatusRuntimeException failure) {
            LOG.warnf("Job %s did not start, and will come round again: %s", name, failure.getMessage());
        } finally {
            running.remove(name);
            wake();
        }
    }
}
