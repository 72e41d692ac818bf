package dev.weft.internal.cluster;

import static dev.weft.internal.cluster.Programs.request;
import static dev.weft.internal.cluster.Programs.statusOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.system.Shell;
import dev.weft.v1.CancelJobRequest;
import dev.weft.v1.CompileOutcome;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.DataflowServiceGrpc;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.GetJobRequest;
import dev.weft.v1.GetJobResponse;
import dev.weft.v1.JobServiceGrpc;
import dev.weft.v1.JobState;
import dev.weft.v1.ListJobsRequest;
import dev.weft.v1.LoopServiceGrpc;
import dev.weft.v1.ParserServiceGrpc;
import dev.weft.v1.SchedulerServiceGrpc;
import dev.weft.v1.StatsRequest;
import dev.weft.v1.SubmitJobRequest;
import dev.weft.v1.WatchJobRequest;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServiceDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged services as the Helm chart sets them up, with two gateways, and TLS, passwords and tokens everywhere. */
@Timeout(300)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ClusterTest {
    private static final AtomicInteger SEEDS = new AtomicInteger();
    private static final int JOBS = 12;
    private static final int FUNCTIONS = 120;

    /** A slow machine may take longer to restart the broker than a call waits by default. */
    private static final String VALUES = """
            defaults: {threads: 1}
            settings: {WEFT_TRACES_ENDPOINT: "%s", WEFT_KAFKA_LOCK_DURATION: 3s, WEFT_KAFKA_OUTAGE_TIMEOUT: 3m}
            """;

    @TempDir
    static Path folder;

    private static TraceCollector collector;
    private static Pods pods;
    private static Cluster cluster;
    private static GatewayServiceGrpc.GatewayServiceBlockingStub embedded;

    @BeforeAll
    static void start() throws IOException {
        collector = new TraceCollector();
        Backbone backbone = new Backbone(folder, true);
        pods = new Pods(folder, backbone, VALUES.formatted(collector.endpoint()));
        cluster = new Cluster(folder, backbone, pods::prepare);
        cluster.add("gateway", Map.of());
        cluster.awaitReady();
        embedded = GatewayServiceGrpc.newBlockingStub(cluster.standalone.channel());
    }

    @AfterAll
    static void stop() {
        cluster.close();
        collector.close();
    }

    /** A test that failed may have left a process frozen. */
    @AfterEach
    void thaw() {
        cluster.services.stream()
                .filter(service -> service.process.isAlive())
                .forEach(service -> service.process.signal("CONT"));
    }

    @Test
    @Order(1)
    void gatewaysShareTheirWorkWithinATenantOnly() {
        CompileRequest request = request(SEEDS.incrementAndGet(), FUNCTIONS);
        List<CompileResponse> responses =
                Stream.of(0, 1, 0, 1)
                        .map(i -> inBackground(() -> gateway(i, "red").compile(request)))
                        .toList()
                        .stream()
                        .map(CompletableFuture::join)
                        .toList();
        assertEquals(
                FUNCTIONS,
                responses.stream()
                        .mapToInt(CompileResponse::getFunctionsCompiled)
                        .sum());
        responses.forEach(response -> assertSameAsEmbedded(request, response));
        assertEquals(
                0,
                gateway(0, "blue")
                        .stats(StatsRequest.getDefaultInstance())
                        .getFiles()
                        .getMisses());
        assertEquals(FUNCTIONS, gateway(0, "blue").compile(request).getFunctionsCompiled());
    }

    @Test
    @Order(2)
    void everyCallNeedsAKnownToken() {
        Map<String, List<ServiceDescriptor>> served = Map.of(
                "gateway", List.of(GatewayServiceGrpc.getServiceDescriptor(), JobServiceGrpc.getServiceDescriptor()),
                "parser",
                        List.of(ParserServiceGrpc.getServiceDescriptor(), ServerReflectionGrpc.getServiceDescriptor()),
                "dataflow", List.of(DataflowServiceGrpc.getServiceDescriptor()),
                "loop", List.of(LoopServiceGrpc.getServiceDescriptor()),
                "scheduler", List.of(SchedulerServiceGrpc.getServiceDescriptor()));
        served.forEach((role, services) -> {
            Channel bare = cluster.first(role).channel(cluster.tls(cluster.backbone.certificate));
            for (Channel channel :
                    List.of(bare, Service.withToken(bare, "token-of-nobody"), Service.withToken(bare, ""))) {
                services.stream()
                        .flatMap(service -> service.getMethods().stream())
                        .forEach(method -> {
                            MethodDescriptor<byte[], byte[]> raw = TraceCollector.unary(method.getFullMethodName());
                            Status status = statusOf(() ->
                                    ClientCalls.blockingUnaryCall(channel, raw, CallOptions.DEFAULT, new byte[0]));
                            assertEquals(Status.Code.UNAUTHENTICATED, status.getCode(), method.getFullMethodName());
                        });
            }
        });
    }

    @Test
    @Order(3)
    void aClientNeedsTlsAndATrustedCertificate() {
        for (ChannelCredentials credentials : List.of(
                InsecureChannelCredentials.create(),
                cluster.tls(null),
                cluster.tls(SelfSigned.create(folder, "stranger")))) {
            Channel channel = Service.withToken(cluster.first("gateway").channel(credentials), "token-of-red");
            Status status = statusOf(
                    () -> GatewayServiceGrpc.newBlockingStub(channel).stats(StatsRequest.getDefaultInstance()));
            assertEquals(Status.Code.UNAVAILABLE, status.getCode());
        }
    }

    @Test
    @Order(3)
    void weftCcNeedsItsCertificateAndNeverFallsBackFromAGatewayThatItCannotTrust() {
        String compile = "weft-cc -c \"$ROOT/examples/hello.c\"";
        Shell.Result anonymous = client().with("WEFT_CLIENT_CERTIFICATE_FILE", "")
                .with("WEFT_CLIENT_KEY_FILE", "")
                .with("WEFT_RETRY_TIMEOUT", "0")
                .run(compile);
        assertEquals(4, anonymous.status(), anonymous.err());
        Shell.Result deceived = client().with(
                        "WEFT_SERVER_CA_FILE",
                        SelfSigned.create(folder, "other").file())
                .with("WEFT_FALLBACK", "on")
                .run(compile);
        assertEquals(4, deceived.status(), deceived.err());
        assertTrue(deceived.err().contains("WEFT_SERVER_CA_FILE"), deceived.err());
    }

    @Test
    @Order(4)
    void anOperatorsProfileCanBeNamed() {
        CompileRequest request = request(SEEDS.incrementAndGet(), 4).toBuilder()
                .setProfileName("our-core")
                .build();
        String assembly = gateway(0, "red").compile(request).getAssembly().toStringUtf8();
        assertTrue(assembly.contains("_3:") && assembly.contains("a0"), assembly);
    }

    @Test
    @Order(4)
    void anyGatewayAnswersForAJobButOnlyToItsTenant() {
        CompileRequest request = request(SEEDS.incrementAndGet(), 8);
        String id = submit(0, request);
        JobServiceGrpc.JobServiceBlockingStub stranger = JobServiceGrpc.newBlockingStub(channel(1, "blue"));
        List<Runnable> calls = List.of(
                () -> stranger.getJob(GetJobRequest.newBuilder().setId(id).build()),
                () -> stranger.cancelJob(CancelJobRequest.newBuilder().setId(id).build()),
                () -> stranger.watchJob(WatchJobRequest.newBuilder().setId(id).build())
                        .next());
        calls.forEach(call -> assertEquals(Status.Code.NOT_FOUND, statusOf(call).getCode()));
        assertEquals(0, stranger.listJobs(ListJobsRequest.getDefaultInstance()).getJobsCount());
        assertSameAsEmbedded(request, awaitJob(1, id).getResult());
    }

    @Test
    @Order(5)
    void aTraceFollowsAJobAcrossKafka() {
        String traceId = "0af7651916cd43dd8448eb211c80319c";
        Metadata headers = new Metadata();
        headers.put(
                Metadata.Key.of("traceparent", Metadata.ASCII_STRING_MARSHALLER),
                "00-" + traceId + "-b7ad6b7169203331-01");
        String id = JobServiceGrpc.newBlockingStub(channel(0, "red"))
                .withInterceptors(MetadataUtils.newAttachHeadersInterceptor(headers))
                .submitJob(SubmitJobRequest.newBuilder()
                        .setCompile(request(SEEDS.incrementAndGet(), 8))
                        .build())
                .getJob()
                .getId();
        for (String span : List.of("compile", "parser", "dataflow", "loop", "scheduler")) {
            ServerProcess.await("the span of " + span, () -> collector.has(traceId, "weft." + span));
        }
        assertTrue(cluster.all("gateway").stream()
                .flatMap(gateway -> gateway.process.log().lines())
                .anyMatch(line -> line.startsWith("{") && line.contains("\"job\":\"" + id) && line.contains(traceId)));
    }

    /** Each victim dies with acknowledged jobs and a blocking call under way. The first gateway is the one that dies. */
    @ParameterizedTest
    @Order(6)
    @ValueSource(strings = {"parser", "dataflow", "loop", "scheduler", "redis", "kafka", "gateway"})
    void aKilledProcessLosesNoJobAndChangesNoOutput(String role) {
        ServerProcess victim = switch (role) {
            case "kafka" -> cluster.backbone.kafka;
            case "redis" -> cluster.backbone.redis.process;
            default -> cluster.first(role).process;
        };
        // Frozen, the last stage keeps every job unfinished until the victim is dead.
        ServerProcess brake = cluster.first("scheduler").process;
        brake.signal("STOP");
        Map<String, CompileRequest> jobs = new LinkedHashMap<>();
        for (int i = 0; i < JOBS; i++) {
            CompileRequest request = request(SEEDS.incrementAndGet(), FUNCTIONS);
            jobs.put(submit(0, request), request);
        }
        CompileRequest called = request(SEEDS.incrementAndGet(), FUNCTIONS);
        CompletableFuture<CompileResponse> call =
                inBackground(() -> gateway(1, "red").compile(called));
        victim.kill();
        if (victim != brake) {
            brake.signal("CONT");
        }
        if (role.equals("redis")) {
            assertSameAsEmbedded(called, call.join());
        }
        if (!role.equals("gateway")) {
            victim.start();
        }
        assertSameAsEmbedded(called, call.join());
        jobs.forEach(
                (id, request) -> assertSameAsEmbedded(request, awaitJob(1, id).getResult()));
        if (role.equals("gateway")) {
            victim.start();
        }
        cluster.awaitReady();
        ServerProcess.await(
                "the first gateway",
                () -> isAnswered(() -> JobServiceGrpc.newBlockingStub(channel(0, "red"))
                        .listJobs(ListJobsRequest.getDefaultInstance())));
    }

    /** The real client, told of both gateways, loses the first and the broker in the middle of its build. */
    @Test
    @Order(7)
    void zlibIsByteForByteTheEmbeddedBuild() {
        String build = """
                zlib=$("$ROOT/integration-tests/gcc-sources")/zlib
                mkdir $OUT; cd $OUT
                ls "$zlib"/*.c | xargs -d '\\n' -P 2 -n 1 weft-cc -O2 -DHAVE_UNISTD_H -c
                """;
        Shell shell = new Shell(folder);
        shell.with("OUT", "embedded").ok(build);
        CompletableFuture<String> building = inBackground(() -> client().with("OUT", "clustered")
                .with("WEFT_RETRY_TIMEOUT", "3m")
                .ok(build));
        ServerProcess.await(
                "a first object", () -> building.isDone() || Files.exists(folder.resolve("clustered/adler32.o")));
        List<ServerProcess> victims = List.of(cluster.first("gateway").process, cluster.backbone.kafka);
        victims.forEach(ServerProcess::kill);
        assertFalse(Files.exists(folder.resolve("clustered/zutil.o")), "the build was over too soon");
        victims.forEach(ServerProcess::start);
        building.join();
        shell.ok("test -s embedded/deflate.o; diff -r embedded clustered");
        cluster.awaitReady();
    }

    @ParameterizedTest
    @Order(8)
    @ValueSource(
            strings = {
                "docs/operations.md",
                "deploy/dashboard.json",
                "deploy/alerts.yaml",
                "helm/weft/templates/autoscalers.yaml"
            })
    void everyMetricThatIsNamedExists(String file) throws IOException {
        Set<String> published = cluster.services.stream()
                .flatMap(service -> service.management("/q/metrics").lines())
                .map(line -> line.replaceFirst("^# TYPE ", "").split("[{ ]")[0])
                .collect(Collectors.toSet());
        List<String> named = Pattern.compile("weft_[a-z_]+")
                .matcher(Files.readString(ServerProcess.ROOT.resolve(file)))
                .results()
                .map(MatchResult::group)
                .toList();
        assertFalse(named.isEmpty());
        assertEquals(
                List.of(),
                named.stream().filter(name -> !published.contains(name)).toList());
    }

    @Test
    @Order(8)
    void theChartsProbesAreAnswered() {
        for (Service service : cluster.services) {
            pods.probes(service.role)
                    .forEach(path -> ServerProcess.await(path, () -> service.management(path) != null));
        }
    }

    @Test
    @Order(9)
    void aGatewayFinishesItsCallsOnSigterm() {
        Service gateway = cluster.all("gateway").get(1);
        ServerProcess brake = cluster.first("parser").process;
        brake.signal("STOP");
        CompileRequest request = request(SEEDS.incrementAndGet(), 8);
        CompletableFuture<CompileResponse> call =
                inBackground(() -> gateway(1, "red").compile(request));
        ServerProcess.await("the call", () -> gateway.metric("weft_stage_backlog") > 0);
        gateway.process.signal("TERM");
        ServerProcess.await(
                "the refusal", () -> !isAnswered(() -> gateway(1, "red").stats(StatsRequest.getDefaultInstance())));
        brake.signal("CONT");
        assertSameAsEmbedded(request, call.join());
        gateway.process.awaitExit();
    }

    @Test
    @Order(10)
    void theLogsHoldNoSecretAndNoSource() {
        for (Service service : cluster.services) {
            for (String secret : List.of("token-of", "pass-word", "secret_", "PRIVATE KEY")) {
                assertFalse(service.process.log().contains(secret), service.role + " logged " + secret);
            }
        }
    }

    /** A shell in which weft-cc uses both gateways. */
    private static Shell client() {
        SelfSigned certificate = cluster.backbone.certificate;
        List<Service> gateways = cluster.all("gateway");
        return new Shell(folder)
                .with("WEFT_SERVER", "127.0.0.1:" + gateways.get(0).port + ",127.0.0.1:" + gateways.get(1).port)
                .with("WEFT_TOKEN", "token-of-red")
                .with("WEFT_SERVER_CA_FILE", certificate.file())
                .with("WEFT_CLIENT_CERTIFICATE_FILE", certificate.file())
                .with("WEFT_CLIENT_KEY_FILE", certificate.key());
    }

    private static Channel channel(int gateway, String tenant) {
        Channel channel = cluster.all("gateway").get(gateway).channel(cluster.tls(cluster.backbone.certificate));
        return Service.withToken(channel, "token-of-" + tenant);
    }

    private static GatewayServiceGrpc.GatewayServiceBlockingStub gateway(int gateway, String tenant) {
        return GatewayServiceGrpc.newBlockingStub(channel(gateway, tenant));
    }

    private static String submit(int gateway, CompileRequest request) {
        return JobServiceGrpc.newBlockingStub(channel(gateway, "red"))
                .submitJob(SubmitJobRequest.newBuilder().setCompile(request).build())
                .getJob()
                .getId();
    }

    private static GetJobResponse awaitJob(int gateway, String id) {
        JobServiceGrpc.JobServiceBlockingStub jobs = JobServiceGrpc.newBlockingStub(channel(gateway, "red"));
        ServerProcess.await(
                "job " + id,
                () -> isAnswered(() -> jobs.watchJob(
                                WatchJobRequest.newBuilder().setId(id).build())
                        .forEachRemaining(
                                update -> assertEquals(id, update.getJob().getId()))));
        GetJobResponse response =
                jobs.getJob(GetJobRequest.newBuilder().setId(id).build());
        assertEquals(JobState.JOB_STATE_SUCCEEDED, response.getJob().getState(), response.getJob()::toString);
        return response;
    }

    private static <T> CompletableFuture<T> inBackground(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, task -> new Thread(task).start());
    }

    private static boolean isAnswered(Runnable call) {
        try {
            call.run();
            return true;
        } catch (StatusRuntimeException failure) {
            assertEquals(Status.Code.UNAVAILABLE, failure.getStatus().getCode(), failure::toString);
            return false;
        }
    }

    private static void assertSameAsEmbedded(CompileRequest request, CompileResponse response) {
        assertEquals(CompileOutcome.COMPILE_OUTCOME_COMPILED, response.getOutcome());
        assertEquals(embedded.compile(request).getAssembly(), response.getAssembly());
    }
}
