package dev.weft.internal.gateway.jobs;

import com.google.protobuf.ByteString;
import dev.weft.internal.gateway.compile.FileCompiler;
import dev.weft.internal.runtime.jobs.JobStore;
import dev.weft.internal.runtime.queue.Futures;
import dev.weft.internal.runtime.queue.Lane;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.TraceHeaders;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.Job;
import dev.weft.v1.JobProgress;
import dev.weft.v1.JobState;
import dev.weft.v1.StoredJob;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One gateway's try at a borrowed job. It marks the record with its number, then looks at the record several times a
 * second: to extend the loan, to publish progress, and to stop if the job has finished some other way or a later
 * attempt has taken it. While the store is out of reach it goes on compiling, and holds the result until it is back.
 */
final class JobAttempt {
    static final Duration LOAN = Duration.ofSeconds(5);

    private static final Duration TICK = Duration.ofMillis(200);
    private static final Duration WAIT_BEFORE_RETRY = Duration.ofSeconds(1);
    private static final int MOST_LOSSES = 10;

    private final Jobs jobs;
    private final JobStore store;
    private final FileCompiler compiler;
    private final BooleanSupplier stopping;
    private volatile JobProgress progress = JobProgress.getDefaultInstance();

    JobAttempt(Jobs jobs, JobStore store, FileCompiler compiler, BooleanSupplier stopping) {
        this.jobs = jobs;
        this.store = store;
        this.compiler = compiler;
        this.stopping = stopping;
    }

    void run(StoredJob borrowed) {
        StoredJob job = claim(jobs.find(borrowed.getTenant(), borrowed.getJob().getId()));
        if (job == null) {
            return;
        }
        CompletableFuture<CompileResponse> result = start(job);
        Semaphore ended = new Semaphore(0);
        Futures.onCompletion(result, ended::release);
        try {
            do {
                ended.tryAcquire(TICK.toMillis(), TimeUnit.MILLISECONDS);
            } while (!report(job, result));
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        } finally {
            result.cancel(false);
        }
    }

    private @Nullable StoredJob claim(StoredJob job) {
        // A job in a newer format is left to a newer gateway, which gets it when this loan ends.
        if (job.getJob().hasFinishTime() || job.getVersion() > Jobs.FORMAT_VERSION) {
            return null;
        }
        int losses = job.getLosses() + (job.getJob().getState() == JobState.JOB_STATE_RUNNING ? 1 : 0);
        if (losses >= MOST_LOSSES) {
            jobs.fail(job, Status.ABORTED.withDescription(losses + " gateways were lost while running this job"));
            return null;
        }
        Job.Builder running = job.getJob().toBuilder()
                .setState(JobState.JOB_STATE_RUNNING)
                .setAttempts(job.getJob().getAttempts() + 1);
        return jobs.change(job.toBuilder().setLosses(losses).build(), running, ByteString.EMPTY);
    }

    private CompletableFuture<CompileResponse> start(StoredJob job) {
        Origin origin = new Origin(
                new Lane(job.getTenant(), false), job.getJob().getId(), TraceHeaders.toContext(job.getTraceMap()));
        try {
            return compiler.start(jobs.payload(job, CompileRequest.parser()), origin, latest -> progress = latest);
        } catch (StatusRuntimeException unreadable) {
            return CompletableFuture.failedFuture(unreadable);
        }
    }

    /** Brings the record up to date, and returns whether this attempt is over. */
    private boolean report(StoredJob claimed, CompletableFuture<CompileResponse> result) {
        try {
            StoredJob job = jobs.find(claimed.getTenant(), claimed.getJob().getId());
            if (job.getJob().hasFinishTime()
                    || job.getJob().getAttempts() != claimed.getJob().getAttempts()) {
                return true;
            }
            if (result.isDone()) {
                return conclude(job, result);
            }
            if (stopping.getAsBoolean()) {
                return handBack(job, Duration.ZERO);
            }
            store.hold(job, LOAN);
            if (!progress.equals(job.getJob().getProgress())) {
                jobs.change(job, job.getJob().toBuilder().setProgress(progress), ByteString.EMPTY);
            }
            return false;
        } catch (StatusRuntimeException failure) {
            return failure.getStatus().getCode() != Status.Code.UNAVAILABLE || stopping.getAsBoolean();
        }
    }

    private boolean conclude(StoredJob job, CompletableFuture<CompileResponse> result) {
        CompileResponse response;
        try {
            response = result.join();
        } catch (CompletionException failure) {
            Status status = Status.fromThrowable(failure);
            return status.getCode() == Status.Code.UNAVAILABLE
                    ? handBack(job, WAIT_BEFORE_RETRY)
                    : jobs.fail(job, status) != null;
        }
        Job.Builder succeeded = job.getJob().toBuilder()
                .setState(JobState.JOB_STATE_SUCCEEDED)
                .setOutcome(response.getOutcome())
                .setProgress(progress);
        return jobs.finish(job, succeeded, response.toByteString()) != null;
    }

    private boolean handBack(StoredJob job, Duration wait) {
        if (jobs.change(job, job.getJob().toBuilder().setState(JobState.JOB_STATE_QUEUED), ByteString.EMPTY) == null) {
            return false;
        }
        store.hold(job, wait);
        return true;
    }
}
