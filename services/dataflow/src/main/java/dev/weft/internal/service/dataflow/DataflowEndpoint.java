package dev.weft.internal.service.dataflow;

import dev.weft.internal.dataflow.DataflowStage;
import dev.weft.internal.runtime.queue.HostedStage;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.server.StageCalls;
import dev.weft.v1.AnalyzeRequest;
import dev.weft.v1.AnalyzeResponse;
import dev.weft.v1.DataflowServiceGrpc;
import dev.weft.v1.OptimizeScalarsRequest;
import dev.weft.v1.OptimizeScalarsResponse;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;

/** Hosts the dataflow stage in this process, and serves direct calls to it. */
@GrpcService
@Singleton
final class DataflowEndpoint extends DataflowServiceGrpc.DataflowServiceImplBase {
    private final StageCalls calls;

    DataflowEndpoint(StageCalls calls) {
        this.calls = calls;
    }

    @Produces
    static HostedStage stage() {
        return new HostedStage(Stage.DATAFLOW, DataflowStage::optimize);
    }

    @Override
    public void optimizeScalars(OptimizeScalarsRequest request, StreamObserver<OptimizeScalarsResponse> observer) {
        calls.answer(Stage.DATAFLOW, request, request.getSettings(), observer);
    }

    @Override
    public void analyze(AnalyzeRequest request, StreamObserver<AnalyzeResponse> observer) {
        calls.answer(DataflowStage::analyze, request, observer);
    }
}
