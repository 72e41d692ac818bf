package dev.weft.internal.gateway.compile;

import dev.weft.internal.runtime.Threads;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.queue.Futures;
import dev.weft.internal.runtime.queue.Latencies;
import dev.weft.internal.runtime.queue.Origin;
import dev.weft.internal.runtime.queue.WorkQueue;
import dev.weft.internal.runtime.store.Store;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.JobProgress;
import io.grpc.StatusRuntimeException;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.opentelemetry.api.trace.Tracer;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jboss.logging.Logger;

/** Compiles files, for blocking calls and for jobs alike. Each has a thread that coordinates it and mostly waits. */
public final class FileCompiler implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(FileCompiler.class);

    private final Profiles profiles;
    private final WorkQueue queue;
    private final Store store;
    private final CacheStatistics statistics;
    private final MeterRegistry meters;
    private final Tracer tracer;
    private final Leadership leadership;
    private final Map<String, Timer> timers = new ConcurrentHashMap<>();
    private final ExecutorService coordinators = Executors.newCachedThreadPool(Threads.named("file"));

    public FileCompiler(
            Profiles profiles,
            WorkQueue queue,
            Store store,
            CacheStatistics statistics,
            MeterRegistry meters,
            Tracer tracer) {
        this.profiles = profiles;
        this.queue = queue;
        this.store = store;
        this.statistics = statistics;
        this.meters = meters;
        this.tracer = tracer;
        this.leadership = new Leadership(store);
        Stream.of("compiled", "cached", "internal", "unavailable", "aborted").forEach(this::timerOf);
    }

    /** Never blocks; the caller limits how many run. The future fails with a status, and can be cancelled. */
    public CompletableFuture<CompileResponse> start(
            CompileRequest request, Origin origin, Consumer<JobProgress> onProgress) {
        Mailbox mailbox = new Mailbox();
        CompletableFuture<CompileResponse> result = Futures.supply(
                coordinators,
                () -> origin.traced(tracer, "weft.compile", inner -> measure(request, inner, mailbox, onProgress)));
        Futures.onCompletion(result, mailbox::abandon);
        return result;
    }

    @Override
    public void close() {
        leadership.close();
        coordinators.shutdownNow();
    }

    private CompileResponse measure(
            CompileRequest request, Origin origin, Mailbox mailbox, Consumer<JobProgress> onProgress) {
        long start = System.nanoTime();
        try (mailbox) {
            CompileResponse response = compile(request, origin, mailbox, onProgress);
            statistics.countFile(origin.tenant(), response.getFileCached());
            statistics.countFunctions(origin.tenant(), response.getFunctionsCached(), response.getFunctionsCompiled());
            record(response.getFileCached() ? "cached" : Outcomes.label(response.getOutcome()), start);
            return response;
        } catch (RuntimeException | Error failure) {
            StatusRuntimeException status = Faults.toStatus("the gateway", failure);
            record(status.getStatus().getCode().name().toLowerCase(Locale.ROOT), start);
            throw status;
        }
    }

    private CompileResponse compile(
            CompileRequest request, Origin origin, Mailbox mailbox, Consumer<JobProgress> onProgress) {
        Profiles.Planned planned = profiles.plan(request);
        ResultCache cache = new ResultCache(store, origin.tenant(), planned);
        String key = cache.keyOf(request);
        return leadership.once(
                key,
                mailbox,
                () -> cache.file(key)
                        .map(hit -> hit.toBuilder().setFileCached(true).build()),
                () -> new Compilation(request, planned.settings(), origin, queue, cache, mailbox, onProgress).run(key));
    }

    private void record(String outcome, long start) {
        Duration time = Duration.ofNanos(System.nanoTime() - start);
        timerOf(outcome).record(time);
        LOG.infof("File done: %s in %d ms", outcome, time.toMillis());
    }

    private Timer timerOf(String outcome) {
        return timers.computeIfAbsent(
                outcome,
                unused -> Latencies.timer("weft.compile.duration", "Time that the gateway spent on one file")
                        .tag("outcome", outcome)
                        .register(meters));
    }
}
