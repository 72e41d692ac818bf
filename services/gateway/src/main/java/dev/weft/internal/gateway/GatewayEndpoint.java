package dev.weft.internal.gateway;

import dev.weft.internal.gateway.compile.CacheStatistics;
import dev.weft.internal.gateway.compile.FileCompiler;
import dev.weft.internal.gateway.compile.Profiles;
import dev.weft.internal.runtime.queue.FairGate;
import dev.weft.internal.runtime.queue.Futures;
import dev.weft.internal.runtime.server.Calls;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.ListProfilesRequest;
import dev.weft.v1.ListProfilesResponse;
import dev.weft.v1.StatsRequest;
import dev.weft.v1.StatsResponse;
import io.grpc.stub.StreamObserver;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.grpc.GrpcService;
import jakarta.inject.Singleton;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;

/** The blocking calls. */
@GrpcService
@Singleton
final class GatewayEndpoint extends GatewayServiceGrpc.GatewayServiceImplBase {
    private final Calls calls;
    private final FileCompiler compiler;
    private final Profiles profiles;
    private final CacheStatistics statistics;
    private final FairGate gate;

    GatewayEndpoint(
            Calls calls,
            FileCompiler compiler,
            Profiles profiles,
            CacheStatistics statistics,
            GatewaySettings settings,
            MeterRegistry meters) {
        this.calls = calls;
        this.compiler = compiler;
        this.profiles = profiles;
        this.statistics = statistics;
        this.gate = new FairGate(settings::runningCalls);
        Gauge.builder("weft.calls.waiting", gate::waiting)
                .description("Blocking calls that this gateway has admitted and not started")
                .register(meters);
    }

    @Override
    public void compile(CompileRequest request, StreamObserver<CompileResponse> observer) {
        calls.answer(request, observer, gate, origin -> compiler.start(request, origin, progress -> {}));
    }

    @Override
    public void stats(StatsRequest request, StreamObserver<StatsResponse> observer) {
        calls.answer(request, observer, origin -> CompletableFuture.completedFuture(statistics.of(origin.tenant())));
    }

    @Override
    public void listProfiles(ListProfilesRequest request, StreamObserver<ListProfilesResponse> observer) {
        calls.answer(request, observer, origin -> Futures.supply(ForkJoinPool.commonPool(), profiles::list));
    }
}
