package dev.weft.internal.service.loop;

import dev.weft.internal.loop.LoopStage;
import dev.weft.internal.runtime.queue.HostedStage;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.server.StageCalls;
import dev.weft.v1.LoopServiceGrpc;
import dev.weft.v1.OptimizeLoopsRequest;
import dev.weft.v1.OptimizeLoopsResponse;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;

/** Hosts the loop stage in this process, and serves direct calls to it. */
@GrpcService
@Singleton
final class LoopEndpoint extends LoopServiceGrpc.LoopServiceImplBase {
    private final StageCalls calls;

    LoopEndpoint(StageCalls calls) {
        this.calls = calls;
    }

    @Produces
    static HostedStage stage() {
        return new HostedStage(Stage.LOOP, LoopStage::optimize);
    }

    @Override
    public void optimizeLoops(OptimizeLoopsRequest request, StreamObserver<OptimizeLoopsResponse> observer) {
        calls.answer(Stage.LOOP, request, request.getSettings(), observer);
    }
}
