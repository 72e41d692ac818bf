package dev.weft.internal.gateway;

import static dev.weft.internal.gateway.ToyGateway.codeOf;
import static dev.weft.internal.gateway.ToyGateway.request;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.gateway.jobs.JobRunner;
import dev.weft.internal.gateway.jobs.JobWatches;
import dev.weft.internal.gateway.jobs.Jobs;
import dev.weft.internal.runtime.jobs.FolderJobStore;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.server.Admission;
import dev.weft.v1.GetJobResponse;
import dev.weft.v1.Job;
import dev.weft.v1.JobState;
import dev.weft.v1.ListJobsRequest;
import dev.weft.v1.ListJobsResponse;
import dev.weft.v1.SubmitJobRequest;
import io.grpc.Status;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class JobsTest {
    private static final int MOST_OPEN_JOBS = 5;

    @TempDir
    Path folder;

    private final CompletableFuture<Boolean> release = new CompletableFuture<>();
    private ToyGateway gateway;
    private FolderJobStore store;
    private Jobs jobs;
    private JobWatches watches;
    private JobRunner runner;

    @BeforeEach
    void open() throws IOException {
        gateway = new ToyGateway(folder);
        store = new FolderJobStore(folder.resolve("jobs"));
        jobs = new Jobs(store, new Admission(0, 1, 1, new SimpleMeterRegistry()), MOST_OPEN_JOBS, Duration.ofHours(1));
        watches = new JobWatches(jobs);
    }

    @AfterEach
    void close() throws IOException {
        if (runner != null) {
            runner.close();
        }
        release.complete(true);
        watches.close();
        store.close();
        gateway.close();
    }

    @Test
    void aWatchSeesProgressAndTheResultIsThatOfABlockingCall() {
        gateway.holdUntil(release);
        String id = submit(job("a b")).getId();
        run();
        Job finished = watches.follow("red", id, update -> {
                    if (update.getJob().getProgress().getFunctions() == 2) {
                        release.complete(true);
                    }
                })
                .join()
                .getJob();
        assertEquals(JobState.JOB_STATE_SUCCEEDED, finished.getState());
        assertEquals(2, finished.getProgress().getFunctionsDone());
        assertEquals(
                gateway.compile("a b").getAssembly(),
                jobs.withResult("red", id).getResult().getAssembly());
    }

    @Test
    void aJobOutlivesTheServerThatWasRunningIt() throws IOException {
        CompletableFuture<String> reached = gateway.holdUntil(release);
        String id = submit(job("a")).getId();
        run();
        reached.join();
        close();
        open();
        run();
        assertEquals(JobState.JOB_STATE_SUCCEEDED, awaitEnd(id).getState());
        assertEquals(2, awaitEnd(id).getAttempts());
    }

    @Test
    void anIdempotencyKeyNamesOneRequestOfOneTenant() {
        Job first = submit(job("a").setIdempotencyKey("key"));
        assertEquals(first, submit(job("a").setIdempotencyKey("key")));
        assertEquals(Status.Code.ALREADY_EXISTS, codeOf(() -> submit(job("b").setIdempotencyKey("key"))));
        Job other = jobs.submit(job("b").setIdempotencyKey("key").build(), Origin.ofCall("blue"));
        assertNotEquals(first.getId(), other.getId());
    }

    @Test
    void aCancelledJobStaysCancelled() {
        CompletableFuture<String> reached = gateway.holdUntil(release);
        String id = submit(job("a")).getId();
        run();
        reached.join();
        Job cancelled = jobs.cancel("red", id);
        assertEquals(JobState.JOB_STATE_CANCELLED, cancelled.getState());
        release.complete(true);
        runner.close();
        assertEquals(GetJobResponse.newBuilder().setJob(cancelled).build(), jobs.withResult("red", id));
    }

    @Test
    void aJobFailsAtItsDeadlineEvenIfNobodyRunsIt() {
        String id = submit(job("a").setTimeout(
                                com.google.protobuf.Duration.newBuilder().setNanos(1000)))
                .getId();
        assertEquals(
                Status.Code.DEADLINE_EXCEEDED.value(), awaitEnd(id).getFailure().getCode());
        assertEquals(0, store.countOpen());
    }

    @Test
    void aFaultOfWeftFailsTheJobAndAnOutageOnlyDelaysIt() {
        AtomicBoolean outage = new AtomicBoolean(true);
        gateway.beforeScheduling = word -> {
            if (word.equals("bug")) {
                throw new IllegalStateException("a pass broke");
            }
            if (outage.getAndSet(false)) {
                throw Status.UNAVAILABLE.asRuntimeException();
            }
        };
        run();
        assertTrue(
                awaitEnd(submit(job("bug")).getId()).getFailure().getMessage().contains("a pass broke"));
        Job delayed = awaitEnd(submit(job("a")).getId());
        assertEquals(List.of(JobState.JOB_STATE_SUCCEEDED, 2), List.of(delayed.getState(), delayed.getAttempts()));
    }

    @Test
    void pagesListEveryJobOnceAndTheLimitHolds() {
        List<String> newestFirst = new ArrayList<>();
        for (int i = 0; i < MOST_OPEN_JOBS; i++) {
            newestFirst.add(0, submit(job("a")).getId());
        }
        assertEquals(Status.Code.RESOURCE_EXHAUSTED, codeOf(() -> submit(job("a"))));
        List<String> listed = new ArrayList<>();
        ListJobsRequest.Builder next = ListJobsRequest.newBuilder().setPageSize(2);
        do {
            ListJobsResponse page = jobs.list("red", next.build());
            page.getJobsList().forEach(job -> listed.add(job.getId()));
            next.setPageToken(page.getNextPageToken());
        } while (!next.getPageToken().isEmpty());
        assertEquals(newestFirst, listed);
        assertEquals(
                Status.Code.INVALID_ARGUMENT,
                codeOf(() -> jobs.list("red", next.setPageToken("x").build())));
    }

    private void run() {
        runner = new JobRunner(jobs, store, gateway.compiler, 2, Duration.ofHours(1), new SimpleMeterRegistry());
    }

    private static SubmitJobRequest.Builder job(String words) {
        return SubmitJobRequest.newBuilder().setCompile(request(words));
    }

    private Job submit(SubmitJobRequest.Builder request) {
        return jobs.submit(request.build(), Origin.ofCall("red"));
    }

    private Job awaitEnd(String id) {
        return watches.follow("red", id, update -> {}).join().getJob();
    }
}
