package dev.weft.internal.gateway;

import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.protobuf.ByteString;
import dev.weft.internal.gateway.compile.CacheStatistics;
import dev.weft.internal.gateway.compile.FileCompiler;
import dev.weft.internal.gateway.compile.Profiles;
import dev.weft.internal.profile.ProfileCatalog;
import dev.weft.internal.runtime.queue.FairQueue;
import dev.weft.internal.runtime.queue.HostedStage;
import dev.weft.internal.runtime.queue.InProcessQueue;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.internal.runtime.queue.Worker;
import dev.weft.internal.runtime.store.DiskStore;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.CompiledUnit;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.Fragment;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.OptimizeLoopsResponse;
import dev.weft.v1.OptimizeScalarsResponse;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.ScheduleRequest;
import dev.weft.v1.ScheduleResponse;
import dev.weft.v1.Severity;
import dev.weft.v1.Source;
import dev.weft.v1.Unit;
import io.grpc.Status;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.api.trace.TracerProvider;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * The real gateway, queue and stores around stages for a toy language, so that a test can see and delay each step.
 * Each word is a function whose assembly is the word; one that starts with "$" is data.
 */
final class ToyGateway implements AutoCloseable {
    /** Entries such as "scheduler:word". */
    final List<String> steps = Collections.synchronizedList(new ArrayList<>());

    final CacheStatistics statistics = new CacheStatistics(new SimpleMeterRegistry());
    final FileCompiler compiler;

    /** Runs in the scheduler stage, before each word. */
    volatile Consumer<String> beforeScheduling = word -> {};

    private final DiskStore store;

    ToyGateway(Path folder) {
        MeterRegistry meters = new SimpleMeterRegistry();
        Tracer tracer = TracerProvider.noop().get("test");
        List<HostedStage> stages = List.of(
                new HostedStage(Stage.PARSER, this::parse),
                new HostedStage(
                        Stage.DATAFLOW,
                        request -> OptimizeScalarsResponse.newBuilder()
                                .addAllUnits(visit("dataflow", request.getUnitsList()))
                                .build()),
                new HostedStage(
                        Stage.LOOP,
                        request -> OptimizeLoopsResponse.newBuilder()
                                .addAllUnits(visit("loop", request.getUnitsList()))
                                .build()),
                new HostedStage(Stage.SCHEDULER, this::schedule));
        WorkQueue queue = new FairQueue(new InProcessQueue(new Worker(stages, meters, tracer), 3), meters);
        store = new DiskStore(folder.resolve("cache"), 1 << 26);
        compiler = new FileCompiler(new Profiles(ProfileCatalog.builtIn()), queue, store, statistics, meters, tracer);
    }

    static CompileRequest request(String words) {
        return CompileRequest.newBuilder()
                .setSource(Source.newBuilder().setName("toy.c").setPreprocessed(ByteString.copyFromUtf8(words)))
                .setOptions(CodeOptions.newBuilder().setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O2))
                .build();
    }

    static Status.Code codeOf(Runnable call) {
        return Status.fromThrowable(assertThrows(RuntimeException.class, call::run))
                .getCode();
    }

    CompletableFuture<CompileResponse> start(String tenant, CompileRequest request) {
        return compiler.start(request, Origin.ofCall(tenant), progress -> {});
    }

    CompileResponse compile(String words) {
        return start("red", request(words)).join();
    }

    List<String> seenBy(String stage) {
        return List.copyOf(steps).stream()
                .filter(step -> step.startsWith(stage + ":"))
                .map(step -> step.substring(stage.length() + 1))
                .sorted()
                .toList();
    }

    /** Makes the scheduler wait for {@code release} at each word. The returned future completes at the first. */
    CompletableFuture<String> holdUntil(CompletableFuture<?> release) {
        CompletableFuture<String> reached = new CompletableFuture<>();
        beforeScheduling = word -> {
            reached.complete(word);
            release.join();
        };
        return reached;
    }

    @Override
    public void close() {
        compiler.close();
        store.close();
    }

    private ParseResponse parse(ParseRequest request) {
        steps.add("parser:" + request.getSource().getName());
        request.getKnownDigestsList().forEach(digest -> steps.add("known:" + digest.toStringUtf8()));
        ParseResponse.Builder response = ParseResponse.newBuilder();
        for (String word : request.getSource().getPreprocessed().toStringUtf8().split(" ")) {
            if (word.equals("error")) {
                return ParseResponse.newBuilder()
                        .addDiagnostics(Diagnostic.newBuilder().setSeverity(Severity.SEVERITY_ERROR))
                        .build();
            }
            response.addUnits(Unit.newBuilder()
                    .setName(word.startsWith("$") ? "" : word)
                    .setDigest(ByteString.copyFromUtf8(word))
                    .setSkipLoopStage(!word.startsWith("loop")));
        }
        return response.build();
    }

    private List<Unit> visit(String stage, List<Unit> units) {
        units.forEach(unit -> steps.add(stage + ":" + unit.getDigest().toStringUtf8()));
        return units;
    }

    private ScheduleResponse schedule(ScheduleRequest request) {
        ScheduleResponse.Builder response = ScheduleResponse.newBuilder();
        for (Unit unit : visit("scheduler", request.getUnitsList())) {
            String word = unit.getDigest().toStringUtf8();
            beforeScheduling.accept(word);
            response.addUnits(CompiledUnit.newBuilder()
                    .setName(unit.getName())
                    .addFragments(Fragment.newBuilder().setSymbol(word).setText(ByteString.copyFromUtf8(word + "\n"))));
        }
        return response.build();
    }
}
