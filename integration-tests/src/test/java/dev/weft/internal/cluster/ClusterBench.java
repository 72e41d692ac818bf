package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.profile.ProfileCatalog;
import dev.weft.internal.system.Shell;
import dev.weft.v1.CompileOutcome;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.GetJobRequest;
import dev.weft.v1.GetJobResponse;
import dev.weft.v1.JobServiceGrpc;
import dev.weft.v1.SubmitJobRequest;
import dev.weft.v1.WatchJobRequest;
import io.grpc.Channel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** The benchmarks of {@code bench/cluster}. The arguments name the parts to run; without any, all run. */
public final class ClusterBench {
    private static final int SMALL_FILE_FUNCTIONS = 4;
    private static final int WARM_UP_FILES = 1500;
    private static final int MEASURED_FILES = 300;
    private static final int CLIENTS = 200;
    private static final int JOBS = 2000;

    private final AtomicInteger seeds = new AtomicInteger();
    private final Path folder;
    private final Cluster cluster;
    private final Channel gateway;
    private final Channel embedded;

    private ClusterBench(Path folder, Cluster cluster) {
        this.folder = folder;
        this.cluster = cluster;
        this.gateway = cluster.first("gateway").channel();
        this.embedded = cluster.standalone.channel();
    }

    public static void main(String[] arguments) throws Exception {
        Path folder = Files.createTempDirectory("weft-bench");
        Backbone backbone = new Backbone(folder, false);
        try (Cluster cluster = new Cluster(folder, backbone, role -> backbone.environment)) {
            cluster.awaitReady();
            ClusterBench bench = new ClusterBench(folder, cluster);
            Map<String, Runnable> parts = new LinkedHashMap<>();
            parts.put("latency", bench::latency);
            parts.put("load", bench::load);
            parts.put("limits", bench::limits);
            parts.put("cost", bench::cost);
            parts.put("spread", bench::spread);
            parts.put("memory", bench::memory);
            for (String name : arguments.length > 0 ? List.of(arguments) : parts.keySet()) {
                System.out.println("== " + name);
                Objects.requireNonNull(parts.get(name), "the parts are " + parts.keySet())
                        .run();
            }
        }
        new Shell(folder).ok("rm -rf \"$PWD\"");
        System.exit(0);
    }

    /** Small uncached files, one at a time, to each server in turn. */
    private void latency() {
        inParallel(4, WARM_UP_FILES, () -> List.of(gateway, embedded).forEach(server -> compile(server, smallFile())));
        List<Double> onCluster = new ArrayList<>();
        List<Double> onEmbedded = new ArrayList<>();
        List<Double> cached = new ArrayList<>();
        for (int i = 0; i < MEASURED_FILES; i++) {
            CompileRequest request = smallFile();
            onCluster.add(milliseconds(() -> compile(gateway, request)));
            onEmbedded.add(milliseconds(() -> compile(embedded, request)));
            cached.add(milliseconds(() -> compile(embedded, request)));
        }
        System.out.printf(
                "median of %d files of %d functions: cluster %.1f ms, embedded %.1f ms (%.1f ms when cached); the cluster adds %.1f ms%n",
                MEASURED_FILES,
                SMALL_FILE_FUNCTIONS,
                median(onCluster),
                median(onEmbedded),
                median(cached),
                median(onCluster) - median(onEmbedded));
    }

    /** Half of the clients make blocking calls; the others submit, watch and fetch. Any failure ends the benchmark. */
    private void load() {
        ThreadLocal<Channel> connection = ThreadLocal.withInitial(cluster.first("gateway")::channel);
        double time = milliseconds(() -> inParallel(CLIENTS, JOBS, () -> {
            if (Thread.currentThread().getId() % 2 == 0) {
                compile(connection.get(), smallFile());
            } else {
                runJob(connection.get(), smallFile());
            }
        }));
        System.out.printf(
                "%d clients, %d jobs, no failure: %.1f s, %.0f jobs a second%n",
                CLIENTS, JOBS, time / 1000, JOBS / time * 1000);
        for (Service service : cluster.services) {
            System.out.printf("%-10s peak resident %d MiB%n", service.role, peakResidentMebibytes(service.process));
        }
    }

    /** The same load against a gateway with small limits. The clients wait as they are told. */
    private void limits() {
        Service narrow =
                cluster.add("gateway", Map.of("WEFT_LIMITS_QUEUED_CALLS", "20", "WEFT_LIMITS_TENANT_RATE", "100"));
        Channel channel = narrow.awaitReady().channel();
        Metadata.Key<String> pushback = Metadata.Key.of("grpc-retry-pushback-ms", Metadata.ASCII_STRING_MARSHALLER);
        inParallel(CLIENTS, 2 * CLIENTS, () -> {
            while (true) {
                try {
                    compile(channel, smallFile());
                    return;
                } catch (StatusRuntimeException refusal) {
                    assertEquals(
                            Status.Code.RESOURCE_EXHAUSTED, refusal.getStatus().getCode(), refusal::toString);
                    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(
                            Long.parseLong(refusal.getTrailers().get(pushback))));
                }
            }
        });
        System.out.printf(
                "all %d files compiled; clients were told to back off %.0f times for the queue and %.0f times for their rate%n",
                2 * CLIENTS,
                narrow.metric("weft_refusals_total", "queue"),
                narrow.metric("weft_refusals_total", "rate"));
        cluster.remove(narrow);
    }

    /** The CPU time of each process for duktape.c. A new name for the profile keeps each round uncached. */
    private void cost() {
        String text = new Shell(folder).ok("weft-cc -O2 -E /usr/share/duktape/duktape.c");
        Map<String, ServerProcess> processes = new LinkedHashMap<>();
        cluster.services.forEach(service -> processes.put(service.role, service.process));
        processes.put("kafka", cluster.backbone.kafka);
        processes.put("redis", cluster.backbone.redis.process);
        processes.put("embedded", cluster.standalone.process);
        int rounds = 4;
        Map<String, Duration> before = new HashMap<>();
        double[] wall = new double[2];
        for (int round = -rounds; round < rounds; round++) {
            if (round == 0) {
                processes.forEach((name, process) -> before.put(name, process.cpuTime()));
                Arrays.fill(wall, 0);
            }
            CompileRequest request = Programs.request(text).toBuilder()
                    .setProfile(ProfileCatalog.builtIn().get("x86-64").toBuilder()
                            .setName("round-" + seeds.incrementAndGet()))
                    .build();
            wall[0] += milliseconds(() -> compile(gateway, request));
            wall[1] += milliseconds(() -> compile(embedded, request));
        }
        System.out.printf(
                "duktape.c to assembly, mean of %d: cluster %.2f s, embedded %.2f s%n",
                rounds, wall[0] / rounds / 1000, wall[1] / rounds / 1000);
        processes.forEach((name, process) -> System.out.printf(
                "%-10s %.2f s of CPU%n",
                name, process.cpuTime().minus(before.get(name)).toMillis() / 1000.0 / rounds));
    }

    /** Two more schedulers join under load; then all three share a run of files. */
    private void spread() {
        String tasks = "weft_stage_duration_seconds_count";
        AtomicBoolean joined = new AtomicBoolean();
        CompletableFuture<Void> background = CompletableFuture.runAsync(
                () -> inParallel(4, 4, () -> {
                    while (!joined.get()) {
                        compile(gateway, smallFile());
                    }
                }),
                work -> new Thread(work).start());
        for (int i = 0; i < 2; i++) {
            Service replica = cluster.add("scheduler", Map.of());
            double start = milliseconds(replica::awaitReady);
            double first = milliseconds(() -> ServerProcess.await("a first task", () -> replica.metric(tasks) > 0));
            System.out.printf(
                    "a new replica was ready after %.1f s, and had finished a task %.1f s later%n",
                    start / 1000, first / 1000);
        }
        joined.set(true);
        background.join();
        inParallel(16, JOBS / 2, () -> compile(gateway, smallFile()));
        List<Service> replicas = cluster.all("scheduler");
        double[] before =
                replicas.stream().mapToDouble(replica -> replica.metric(tasks)).toArray();
        inParallel(16, JOBS / 2, () -> compile(gateway, smallFile()));
        for (int i = 0; i < before.length; i++) {
            System.out.printf(
                    "scheduler %d ran %.0f tasks%n", i + 1, replicas.get(i).metric(tasks) - before[i]);
        }
        replicas.subList(1, replicas.size()).forEach(replica -> {
            replica.process.signal("TERM");
            replica.process.awaitExit();
            cluster.remove(replica);
        });
    }

    /** The live heap of an embedded server over 10,000 files, with a memory cache that is soon full. */
    private void memory() {
        try (Service server = new Service(
                folder, "standalone", Map.of("WEFT_CACHE_MEMORY_SIZE", "4M", "WEFT_LIMITS_TENANT_RATE", "0"))) {
            Channel channel = server.awaitReady().channel();
            for (int done = JOBS; done <= 5 * JOBS; done += JOBS) {
                inParallel(4, JOBS, () -> compile(channel, smallFile()));
                String live = new Shell(folder)
                        .ok("jcmd " + server.process.pid() + " GC.class_histogram | awk '/^Total/ {print $3}'");
                System.out.printf("after %d files: %.1f MiB live%n", done, Long.parseLong(live.strip()) / 1048576.0);
            }
        }
    }

    private CompileRequest smallFile() {
        return Programs.request(seeds.incrementAndGet(), SMALL_FILE_FUNCTIONS);
    }

    private static void compile(Channel server, CompileRequest request) {
        CompileResponse response = GatewayServiceGrpc.newBlockingStub(server).compile(request);
        assertEquals(
                CompileOutcome.COMPILE_OUTCOME_COMPILED,
                response.getOutcome(),
                response.getDiagnosticsList()::toString);
    }

    private static void runJob(Channel server, CompileRequest request) {
        JobServiceGrpc.JobServiceBlockingStub jobs = JobServiceGrpc.newBlockingStub(server);
        String id = jobs.submitJob(
                        SubmitJobRequest.newBuilder().setCompile(request).build())
                .getJob()
                .getId();
        jobs.watchJob(WatchJobRequest.newBuilder().setId(id).build()).forEachRemaining(update -> {});
        GetJobResponse finished =
                jobs.getJob(GetJobRequest.newBuilder().setId(id).build());
        assertEquals(
                CompileOutcome.COMPILE_OUTCOME_COMPILED,
                finished.getResult().getOutcome(),
                finished.getJob()::toString);
    }

    private static void inParallel(int threads, int times, Runnable work) {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            Stream.generate(() -> CompletableFuture.runAsync(work, pool))
                    .limit(times)
                    .toList()
                    .forEach(CompletableFuture::join);
        } finally {
            pool.shutdownNow();
        }
    }

    private static double milliseconds(Runnable work) {
        long start = System.nanoTime();
        work.run();
        return (System.nanoTime() - start) / 1e6;
    }

    private static double median(List<Double> values) {
        return values.stream().sorted().toList().get(values.size() / 2);
    }

    private long peakResidentMebibytes(ServerProcess process) {
        return Long.parseLong(new Shell(folder)
                        .ok("awk '/^VmHWM/ {print $2}' /proc/" + process.pid() + "/status")
                        .strip())
                / 1024;
    }
}
