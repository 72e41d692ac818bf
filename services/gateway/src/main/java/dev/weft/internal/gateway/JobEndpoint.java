package dev.weft.internal.gateway;

import com.google.protobuf.Message;
import dev.weft.internal.gateway.compile.Profiles;
import dev.weft.internal.gateway.jobs.JobRunner;
import dev.weft.internal.gateway.jobs.JobWatches;
import dev.weft.internal.gateway.jobs.Jobs;
import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.queue.FairGate;
import dev.weft.internal.runtime.queue.Futures;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.server.Calls;
import dev.weft.v1.CancelJobRequest;
import dev.weft.v1.CancelJobResponse;
import dev.weft.v1.GetJobRequest;
import dev.weft.v1.GetJobResponse;
import dev.weft.v1.Job;
import dev.weft.v1.JobServiceGrpc;
import dev.weft.v1.ListJobsRequest;
import dev.weft.v1.ListJobsResponse;
import dev.weft.v1.SubmitJobRequest;
import dev.weft.v1.SubmitJobResponse;
import dev.weft.v1.WatchJobRequest;
import dev.weft.v1.WatchJobResponse;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import io.quarkus.runtime.ShutdownDelayInitiatedEvent;
import jakarta.annotation.Priority;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;

/** The calls about jobs. Each waits for the jobs' store, so it runs on a pool and not on the event loop. */
@GrpcService
@Singleton
final class JobEndpoint extends JobServiceGrpc.JobServiceImplBase {
    private static final int THREADS = 16;

    private final Calls calls;
    private final Jobs jobs;
    private final JobRunner runner;
    private final Profiles profiles;
    private final FairGate gate = new FairGate(() -> THREADS);
    private final ExecutorService pool = Executors.newCachedThreadPool(Threads.named("job-call"));
    private final JobWatches watches;

    JobEndpoint(Calls calls, Jobs jobs, JobRunner runner, Profiles profiles) {
        this.calls = calls;
        this.jobs = jobs;
        this.runner = runner;
        this.profiles = profiles;
        this.watches = new JobWatches(jobs);
    }

    @Override
    public void submitJob(SubmitJobRequest request, StreamObserver<SubmitJobResponse> observer) {
        answer(request, observer, origin -> {
            // What can be refused now is not left for the job to fail on.
            profiles.plan(request.getCompile());
            Job job = jobs.submit(request, origin);
            runner.wake();
            return SubmitJobResponse.newBuilder().setJob(job).build();
        });
    }

    @Override
    public void watchJob(WatchJobRequest request, StreamObserver<WatchJobResponse> observer) {
        calls.answer(request, observer, origin -> watches.follow(origin.tenant(), request.getId(), observer::onNext));
    }

    @Override
    public void getJob(GetJobRequest request, StreamObserver<GetJobResponse> observer) {
        answer(request, observer, origin -> jobs.withResult(origin.tenant(), request.getId()));
    }

    @Override
    public void listJobs(ListJobsRequest request, StreamObserver<ListJobsResponse> observer) {
        answer(request, observer, origin -> jobs.list(origin.tenant(), request));
    }

    @Override
    public void cancelJob(CancelJobRequest request, StreamObserver<CancelJobResponse> observer) {
        answer(
                request,
                observer,
                origin -> CancelJobResponse.newBuilder()
                        .setJob(jobs.cancel(origin.tenant(), request.getId()))
                        .build());
    }

    /** A watch may last for hours, so it is sent to another gateway instead of being drained. */
    void endWatches(@Observes @Priority(1) ShutdownDelayInitiatedEvent event) {
        watches.close();
    }

    private <R> void answer(Message request, StreamObserver<R> observer, Function<Origin, R> work) {
        calls.answer(request, observer, gate, origin -> Futures.supply(pool, () -> work.apply(origin)));
    }
}
