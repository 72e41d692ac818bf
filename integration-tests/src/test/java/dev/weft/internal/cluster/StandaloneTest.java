package dev.weft.internal.cluster;

import static dev.weft.internal.cluster.Programs.request;
import static dev.weft.internal.cluster.Programs.statusOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.profile.ProfileCatalog;
import dev.weft.v1.CompileOutcome;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.DataflowServiceGrpc;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.GetJobRequest;
import dev.weft.v1.GetJobResponse;
import dev.weft.v1.JobServiceGrpc;
import dev.weft.v1.JoinRequest;
import dev.weft.v1.JoinResponse;
import dev.weft.v1.ListProfilesRequest;
import dev.weft.v1.LoopServiceGrpc;
import dev.weft.v1.OptimizeLoopsRequest;
import dev.weft.v1.OptimizeScalarsRequest;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.ParserServiceGrpc;
import dev.weft.v1.Profile;
import dev.weft.v1.ScheduleRequest;
import dev.weft.v1.ScheduleResponse;
import dev.weft.v1.SchedulerServiceGrpc;
import dev.weft.v1.Settings;
import dev.weft.v1.StatsRequest;
import dev.weft.v1.SubmitJobRequest;
import dev.weft.v1.Unit;
import grpc.health.v1.HealthGrpc;
import grpc.health.v1.HealthOuterClass.HealthCheckRequest;
import grpc.health.v1.HealthOuterClass.HealthCheckResponse;
import io.grpc.Channel;
import io.grpc.Status;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServiceResponse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The packaged standalone server with the real compiler, as a gRPC client sees it. */
@Timeout(180)
class StandaloneTest {
    private static final String INLINING = """
            static int twice(int x) { return x * 2; }
            int caller(int x) { return twice(x) + 1; }
            const char *name(void) { static int calls; calls++; return "weft"; }
            int table[] = {1, 2, 3};
            """;

    @TempDir
    static Path folder;

    private static Service server;
    private static Channel channel;
    private static GatewayServiceGrpc.GatewayServiceBlockingStub gateway;

    @BeforeAll
    static void start() throws IOException {
        Path profiles = Files.createDirectory(folder.resolve("profiles"));
        Files.writeString(profiles.resolve("farm.yaml"), "version: 1\nname: farm\nextends: znver3\n");
        Path tokens = Files.writeString(
                folder.resolve("tokens"),
                IntStream.range(0, 30)
                        .mapToObj(i -> "tenant%d token%d\n".formatted(i, i))
                        .collect(Collectors.joining()));
        server = new Service(
                folder,
                "standalone",
                Map.of(
                        "WEFT_AUTH_TOKENS_FILE", tokens.toString(),
                        "WEFT_PROFILES_DIRECTORY", profiles.toString(),
                        "WEFT_LIMITS_REQUEST_SIZE", "16M"));
        channel = Service.withToken(server.awaitReady().channel(), "token0");
        gateway = GatewayServiceGrpc.newBlockingStub(channel);
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void chainingTheStagesByHandGivesTheGatewaysOutput() {
        CompileRequest request = request(INLINING + Programs.text(1, 40));
        ParseResponse parsed = parse(request);
        List<Unit> units = DataflowServiceGrpc.newBlockingStub(channel)
                .optimizeScalars(OptimizeScalarsRequest.newBuilder()
                        .setSettings(settings(request))
                        .addAllUnits(parsed.getUnitsList())
                        .build())
                .getUnitsList();
        units = LoopServiceGrpc.newBlockingStub(channel)
                .optimizeLoops(OptimizeLoopsRequest.newBuilder()
                        .setSettings(settings(request))
                        .addAllUnits(units)
                        .build())
                .getUnitsList();
        SchedulerServiceGrpc.SchedulerServiceBlockingStub scheduler = SchedulerServiceGrpc.newBlockingStub(channel);
        ScheduleResponse compiled = scheduler.schedule(ScheduleRequest.newBuilder()
                .setSettings(settings(request))
                .addAllUnits(units)
                .build());
        JoinResponse joined = scheduler.join(JoinRequest.newBuilder()
                .addAllUnits(compiled.getUnitsList())
                .addAllAnchors(parsed.getAnchorsList())
                .setOutput(request.getOutput())
                .build());
        String expected = gateway.compile(request).getAssembly().toStringUtf8();
        assertTrue(expected.contains("secret_1_39:"));
        assertEquals(expected, joined.getAssembly().toStringUtf8());
    }

    @Test
    void malformedIrIsNamedByEveryStageAndTheServerGoesOn() {
        CompileRequest request = request("int f(int x) { return x + 1; }");
        Unit.Builder unit = parse(request).getUnits(0).toBuilder();
        unit.getModuleBuilder().getFunctionsBuilder(0).getBlocksBuilder(0).clear();
        Settings settings = settings(request);
        List<Runnable> calls = List.of(
                () -> DataflowServiceGrpc.newBlockingStub(channel)
                        .optimizeScalars(OptimizeScalarsRequest.newBuilder()
                                .setSettings(settings)
                                .addUnits(unit)
                                .build()),
                () -> LoopServiceGrpc.newBlockingStub(channel)
                        .optimizeLoops(OptimizeLoopsRequest.newBuilder()
                                .setSettings(settings)
                                .addUnits(unit)
                                .build()),
                () -> SchedulerServiceGrpc.newBlockingStub(channel)
                        .schedule(ScheduleRequest.newBuilder()
                                .setSettings(settings)
                                .addUnits(unit)
                                .build()),
                () -> SchedulerServiceGrpc.newBlockingStub(channel).schedule(ScheduleRequest.getDefaultInstance()));
        for (Runnable call : calls) {
            Status status = statusOf(call);
            assertEquals(Status.Code.INVALID_ARGUMENT, status.getCode(), status::toString);
            assertFalse(status.getDescription().isBlank());
        }
        assertEquals(
                CompileOutcome.COMPILE_OUTCOME_COMPILED,
                gateway.compile(request).getOutcome());
    }

    @Test
    void anEditCompilesOnlyItsFunctionAndThoseThatInlinedIt() {
        String text = INLINING + Programs.text(2, 12);
        gateway.compile(request(text));
        assertEquals(0, gateway.compile(request("\n\n" + text)).getFunctionsCompiled());
        assertEquals(
                1,
                gateway.compile(request(text.replace("calls++", "\ncalls += 2")))
                        .getFunctionsCompiled());
        CompileResponse edited = gateway.compile(request(text.replace("x * 2", "x * 37")));
        assertEquals(List.of(1, 13), List.of(edited.getFunctionsCompiled(), edited.getFunctionsCached()));
    }

    /** Each tenant has a cache of its own, so a new tenant shows what an empty cache gives. */
    @Test
    void cachedEqualsFreshThroughRandomEdits() {
        Random random = new Random(7);
        List<String> lines = new ArrayList<>(Programs.text(3, 16).lines().toList());
        Channel plain = server.channel();
        for (int tenant = 1; tenant < 30; tenant++) {
            int at = random.nextInt(lines.size());
            switch (random.nextInt(4)) {
                case 0 -> lines.add(at, "");
                case 1 -> lines.add(random.nextInt(lines.size()), lines.remove(at));
                case 2 -> lines.set(at, lines.get(at).replace("n) { ", "n) {\n n += twice(" + tenant + "); "));
                default -> lines.add(at, "const char *text%d(void) { return \"weft%d\"; }".formatted(tenant, at % 2));
            }
            CompileRequest request =
                    request(INLINING.replace("* 2", "* " + tenant / 8) + String.join("\n", lines)).toBuilder()
                            .setRemarks(true)
                            .build();
            CompileResponse fresh = GatewayServiceGrpc.newBlockingStub(Service.withToken(plain, "token" + tenant))
                    .compile(request);
            CompileResponse cached = gateway.compile(request);
            assertEquals(
                    List.of(CompileOutcome.COMPILE_OUTCOME_COMPILED, 0),
                    List.of(fresh.getOutcome(), fresh.getFunctionsCached()));
            assertEquals(
                    fresh.getAssembly().toStringUtf8(), cached.getAssembly().toStringUtf8());
            assertEquals(fresh.getRemarksList(), cached.getRemarksList());
        }
    }

    @Test
    void mistakesAreNamed() {
        CompileResponse broken = gateway.compile(request("int f(void) {\n return 1 +; }"));
        assertEquals(CompileOutcome.COMPILE_OUTCOME_ERROR, broken.getOutcome());
        assertEquals(2, broken.getDiagnostics(0).getLocation().getLine());
        Status unknown = statusOf(() -> gateway.compile(
                request("").toBuilder().setProfileName("znver33").build()));
        assertEquals(Status.Code.INVALID_ARGUMENT, unknown.getCode());
        assertTrue(unknown.getDescription().contains("znver33"));
    }

    @Test
    void aRequestIsAcceptedUpToItsLimit() {
        assertEquals(
                CompileOutcome.COMPILE_OUTCOME_COMPILED,
                gateway.compile(request(" ".repeat(15 << 20))).getOutcome());
        Status status = statusOf(() -> gateway.compile(request(" ".repeat(17 << 20))));
        assertEquals(Status.Code.RESOURCE_EXHAUSTED, status.getCode(), status::toString);
        assertNotNull(gateway.stats(StatsRequest.getDefaultInstance()));
    }

    @Test
    void theOperatorsProfilesAreListedBesideTheBuiltInOnes() {
        List<Profile> profiles =
                gateway.listProfiles(ListProfilesRequest.getDefaultInstance()).getProfilesList();
        assertTrue(profiles.stream().map(Profile::getName).toList().containsAll(List.of("farm", "sifive-u74")));
    }

    @Test
    void healthAndReflectionAreOn() throws Exception {
        assertEquals(
                HealthCheckResponse.ServingStatus.SERVING,
                HealthGrpc.newBlockingStub(server.channel())
                        .check(HealthCheckRequest.getDefaultInstance())
                        .getStatus());
        var reflection = ServerReflectionGrpc.newBlockingV2Stub(channel).serverReflectionInfo();
        reflection.write(
                ServerReflectionRequest.newBuilder().setListServices("").build());
        List<String> names = reflection.read().getListServicesResponse().getServiceList().stream()
                .map(ServiceResponse::getName)
                .toList();
        reflection.halfClose();
        for (String service : List.of("Gateway", "Job", "Parser", "Dataflow", "Loop", "Scheduler")) {
            assertTrue(names.contains("weft.v1." + service + "Service"), service);
        }
    }

    @Test
    void aServerThatStrangersCouldUseRefusesToStart() throws IOException {
        Path shared = Files.createDirectory(folder.resolve("shared"));
        Files.setPosixFilePermissions(shared, PosixFilePermissions.fromString("rwxr-xr-x"));
        Map<String, Map<String, String>> cases = Map.of(
                "WEFT_AUTH_ALLOW_ANONYMOUS", Map.of("WEFT_LISTEN_HOST", "0.0.0.0"),
                "mode 700", Map.of("WEFT_LISTEN_SOCKET", "shared/server.sock"));
        cases.forEach((advice, settings) -> {
            try (Service refused = new Service(folder, "standalone", settings)) {
                assertNotEquals(0, refused.process.awaitExit());
                assertTrue(refused.process.log().contains(advice), refused.process::log);
            }
        });
    }

    @Test
    void aKilledAndAnIdleServerLeaveTheirJobsAndCacheToTheNext() {
        String home = folder.resolve("idle").toString();
        String id;
        try (Service busy = new Service(folder, "standalone", Map.of("WEFT_HOME", home)).awaitReady()) {
            id = JobServiceGrpc.newBlockingStub(busy.channel())
                    .submitJob(SubmitJobRequest.newBuilder()
                            .setCompile(request(4, 4))
                            .build())
                    .getJob()
                    .getId();
        }
        // That server was killed. This one finishes the job, and only then is idle.
        try (Service idle = new Service(folder, "standalone", Map.of("WEFT_HOME", home, "WEFT_IDLE_TIMEOUT", "1s"))) {
            assertEquals(0, idle.process.awaitExit());
        }
        try (Service last = new Service(folder, "standalone", Map.of("WEFT_HOME", home))) {
            Channel next = last.awaitReady().channel();
            CompileResponse again = GatewayServiceGrpc.newBlockingStub(next).compile(request(4, 4));
            assertTrue(again.getFileCached());
            GetJobResponse job = JobServiceGrpc.newBlockingStub(next)
                    .getJob(GetJobRequest.newBuilder().setId(id).build());
            assertEquals(again.getAssembly(), job.getResult().getAssembly());
        }
    }

    private static ParseResponse parse(CompileRequest request) {
        return ParserServiceGrpc.newBlockingStub(channel)
                .parse(ParseRequest.newBuilder()
                        .setSettings(settings(request))
                        .setSource(request.getSource())
                        .build());
    }

    private static Settings settings(CompileRequest request) {
        return Settings.newBuilder()
                .setProfile(ProfileCatalog.builtIn().get("x86-64"))
                .setOptions(request.getOptions())
                .build();
    }
}
