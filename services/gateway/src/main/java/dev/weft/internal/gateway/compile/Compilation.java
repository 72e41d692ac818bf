package dev.weft.internal.gateway.compile;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.unit.AssemblyJoiner;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.Stage;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.v1.CompileOutcome;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.CompiledUnit;
import dev.weft.v1.FunctionSnapshots;
import dev.weft.v1.JobProgress;
import dev.weft.v1.JoinRequest;
import dev.weft.v1.JoinResponse;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * One file that the cache did not have: parsed, its units looked up, the misses compiled, and all of them joined. The
 * units that the file had last time are fetched first, so that the parser need not encode and send them again.
 */
final class Compilation {
    private final CompileRequest request;
    private final Settings settings;
    private final Origin origin;
    private final WorkQueue queue;
    private final ResultCache cache;
    private final Mailbox mailbox;
    private final Consumer<JobProgress> onProgress;

    private final TimeReport times = new TimeReport();
    private final CompileResponse.Builder response = CompileResponse.newBuilder();
    private final JoinRequest.Builder join = JoinRequest.newBuilder();
    private final Map<ByteString, CompiledUnit> compiled = new HashMap<>();
    private List<ByteString> digests = List.of();
    private int functionHits;
    private int functionMisses;
    private int functionsDone;

    Compilation(
            CompileRequest request,
            Settings settings,
            Origin origin,
            WorkQueue queue,
            ResultCache cache,
            Mailbox mailbox,
            Consumer<JobProgress> onProgress) {
        this.request = request;
        this.settings = settings;
        this.origin = origin;
        this.queue = queue;
        this.cache = cache;
        this.mailbox = mailbox;
        this.onProgress = onProgress;
    }

    /** Compiles the file, and caches it under its key unless the failure of a stage cut it short. */
    CompileResponse run(String fileKey) {
        try {
            compile();
            cache.putAll(Map.of(fileKey, response.build()));
        } catch (StatusRuntimeException failure) {
            if (failure.getStatus().getCode() != Status.Code.UNIMPLEMENTED) {
                throw failure;
            }
            response.setOutcome(CompileOutcome.COMPILE_OUTCOME_UNSUPPORTED)
                    .addDiagnostics(Outcomes.unsupported(
                            request, String.valueOf(failure.getStatus().getDescription())));
        }
        return response.setFunctionsCached(functionHits)
                .setFunctionsCompiled(functionMisses)
                .addAllTimes(request.getTimed() ? times.toMessages() : List.of())
                .build();
    }

    private void compile() {
        FanOut fanOut = new FanOut(queue, mailbox, origin, settings, request.getTimed(), times);
        // No variable holds the parser's units, so each batch's IR is garbage once the batch is done.
        Deque<Batch> misses = lookUp(parse(), fanOut.width());
        if (response.getOutcome() != CompileOutcome.COMPILE_OUTCOME_COMPILED) {
            return;
        }
        try {
            fanOut.run(misses, this::keep);
        } catch (StatusRuntimeException failure) {
            if (failure.getStatus().getCode() == Status.Code.INVALID_ARGUMENT) {
                throw Faults.of(
                        Status.INTERNAL,
                        "internal error: a stage refused the work of the one before: "
                                + failure.getStatus().getDescription());
            }
            throw failure;
        }
        cache.putLastDigests(request.getSource().getName(), digests);
        join();
    }

    private List<Unit> parse() {
        long start = System.nanoTime();
        Map<ByteString, ByteString> known =
                cache.entries(cache.lastDigests(request.getSource().getName()));
        CompletableFuture<ParseResponse> parsing = startParsing(known.keySet());
        compiled.putAll(ResultCache.units(known));
        if (compiled.size() < known.size()) { // the parser must not leave out a unit whose entry is damaged
            parsing.cancel(false);
            parsing = startParsing(compiled.keySet());
        }
        ParseResponse parsed = mailbox.await(parsing);
        times.add(Stage.PARSER.name(), start, List.of());
        response.setOutcome(Outcomes.of(parsed.getDiagnosticsList())).addAllDiagnostics(parsed.getDiagnosticsList());
        join.addAllAnchors(parsed.getAnchorsList());
        return parsed.getUnitsList();
    }

    private CompletableFuture<ParseResponse> startParsing(Set<ByteString> known) {
        ParseRequest parse = ParseRequest.newBuilder()
                .setSettings(settings)
                .setSource(request.getSource())
                .setLanguage(request.getLanguage())
                .addAllKnownDigests(known)
                .build();
        return queue.submit(Stage.PARSER, parse, origin);
    }

    private Deque<Batch> lookUp(List<Unit> units, int workers) {
        long start = System.nanoTime();
        digests = units.stream().map(Unit::getDigest).toList();
        List<ByteString> others =
                digests.stream().filter(digest -> !compiled.containsKey(digest)).toList();
        compiled.putAll(ResultCache.units(cache.entries(others)));
        List<Integer> misses = new ArrayList<>();
        for (int place = 0; place < units.size(); place++) {
            int functions = Batch.isFunction(units.get(place)) ? 1 : 0;
            if (!compiled.containsKey(digests.get(place))) {
                misses.add(place);
                functionMisses += functions;
            } else {
                functionHits += functions;
            }
        }
        times.add("cache", start, List.of());
        advance(functionHits);
        return Batch.pack(units, misses, workers);
    }

    /** Caches each batch as it arrives, so that a compilation which is cut short is not lost. */
    private void keep(Batch batch, List<CompiledUnit> results) {
        long start = System.nanoTime();
        Map<String, CompiledUnit> entries = new HashMap<>();
        for (int i = 0; i < batch.places().size(); i++) {
            ByteString digest = digests.get(batch.places().get(i));
            compiled.put(digest, results.get(i));
            entries.put(cache.keyOfUnit(digest), results.get(i));
        }
        cache.putAll(entries);
        times.add("cache", start, List.of());
        advance(batch.select(Batch::isFunction).size());
    }

    private void advance(int functions) {
        functionsDone += functions;
        onProgress.accept(JobProgress.newBuilder()
                .setFunctions(functionHits + functionMisses)
                .setFunctionsDone(functionsDone)
                .build());
    }

    private void join() {
        long start = System.nanoTime();
        for (ByteString digest : digests) {
            CompiledUnit unit = Objects.requireNonNull(compiled.get(digest));
            join.addUnits(unit);
            if (unit.getSnapshotsCount() > 0) {
                response.addSnapshots(FunctionSnapshots.newBuilder()
                        .setFunction(unit.getName())
                        .addAllSnapshots(unit.getSnapshotsList()));
            }
        }
        JoinResponse joined =
                AssemblyJoiner.join(join.setOutput(request.getOutput()).build());
        response.setAssembly(joined.getAssembly());
        if (request.getRemarks()) {
            response.addAllRemarks(joined.getRemarksList());
        }
        times.add("join", start, List.of());
    }
}
