package dev.weft.internal.service.scheduler;

import dev.weft.internal.backend.SchedulerStage;
import dev.weft.internal.ir.unit.AssemblyJoiner;
import dev.weft.internal.runtime.queue.HostedStage;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.server.StageCalls;
import dev.weft.v1.JoinRequest;
import dev.weft.v1.JoinResponse;
import dev.weft.v1.ScheduleRequest;
import dev.weft.v1.ScheduleResponse;
import dev.weft.v1.SchedulerServiceGrpc;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;

/** Hosts the scheduler stage in this process, and serves direct calls to it. */
@GrpcService
@Singleton
final class SchedulerEndpoint extends SchedulerServiceGrpc.SchedulerServiceImplBase {
    private final StageCalls calls;

    SchedulerEndpoint(StageCalls calls) {
        this.calls = calls;
    }

    @Produces
    static HostedStage stage() {
        return new HostedStage(Stage.SCHEDULER, SchedulerStage::schedule);
    }

    @Override
    public void schedule(ScheduleRequest request, StreamObserver<ScheduleResponse> observer) {
        calls.answer(Stage.SCHEDULER, request, request.getSettings(), observer);
    }

    @Override
    public void join(JoinRequest request, StreamObserver<JoinResponse> observer) {
        calls.answer(AssemblyJoiner::join, request, observer);
    }
}
