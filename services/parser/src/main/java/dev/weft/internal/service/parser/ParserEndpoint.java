package dev.weft.internal.service.parser;

import dev.weft.internal.c.ParserStage;
import dev.weft.internal.runtime.queue.HostedStage;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.server.StageCalls;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.ParserServiceGrpc;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;

/** Hosts the parser stage in this process, and serves direct calls to it. */
@GrpcService
@Singleton
final class ParserEndpoint extends ParserServiceGrpc.ParserServiceImplBase {
    private final StageCalls calls;

    ParserEndpoint(StageCalls calls) {
        this.calls = calls;
    }

    @Produces
    static HostedStage stage() {
        return new HostedStage(Stage.PARSER, ParserStage::parse);
    }

    @Override
    public void parse(ParseRequest request, StreamObserver<ParseResponse> observer) {
        calls.answer(Stage.PARSER, request, request.getSettings(), observer);
    }
}
