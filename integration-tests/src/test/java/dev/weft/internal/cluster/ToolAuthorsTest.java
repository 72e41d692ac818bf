package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.client.WeftClient;
import dev.weft.internal.system.Shell;
import dev.weft.v1.Job;
import dev.weft.v1.JobServiceGrpc;
import dev.weft.v1.ListJobsRequest;
import dev.weft.v1.ScheduleRequest;
import dev.weft.v1.ScheduleResponse;
import dev.weft.v1.SchedulerServiceGrpc;
import io.grpc.InsecureChannelCredentials;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The examples against a real server, which starts on the stored samples of every format version. */
class ToolAuthorsTest {
    private static final Path SAMPLES = ServerProcess.ROOT.resolve("integration-tests/src/test/resources/formats");
    private static final String TOUR =
            "(?s)compiled: COMPILE_OUTCOME_COMPILED, [0-9]+ bytes\n.*job: JOB_STATE_SUCCEEDED\n"
                    + ".*live in the loop: a i n x y\n.*scale.c:2: pipelined.*";

    @TempDir
    static Path folder;

    private static Service server;
    private static Shell shell;
    private static WeftClient client;

    @BeforeAll
    static void start() throws IOException {
        shell = new Shell(folder).with("SAMPLES", SAMPLES);
        shell.ok("mkdir -p home/jobs; for v in \"$SAMPLES\"/v*; do cp -R \"$v/jobs/.\" home/jobs; done");
        server = new Service(
                        folder,
                        "standalone",
                        Map.of(
                                "WEFT_HOME", folder.resolve("home").toString(),
                                "WEFT_JOBS_RETENTION", "36500d",
                                "WEFT_AUTH_TOKENS_FILE",
                                        Files.writeString(folder.resolve("tokens"), "default secret\n")
                                                .toString()))
                .awaitReady();
        shell = shell.with("WEFT_TOKEN", "secret").with("ADDRESS", "127.0.0.1:" + server.port);
        client = WeftClient.connect("127.0.0.1:" + server.port, InsecureChannelCredentials.create(), "secret");
    }

    @AfterAll
    static void stop() {
        client.close();
        server.close();
    }

    @Test
    void theJavaAndNodeExamplesTellTheSameStory() {
        String java = shell.ok("""
                classes=$ROOT/examples/java/target/classes:$ROOT/client/target/classes
                java -cp "$classes:$ROOT/cli/target/lib/*" dev.weft.examples.Tour "$ADDRESS"
                """);
        String node = shell.ok("""
                cp "$ROOT"/examples/node/{package.json,tour.mjs} .; npm install --no-audit --no-fund --ignore-scripts >&2
                node tour.mjs "$ROOT/proto/src/main/proto" "$ADDRESS"
                """);
        assertTrue(java.matches(TOUR), java);
        assertEquals(
                java.replaceAll("job: .*(QUEUED|RUNNING)\n", ""), node.replaceAll("job: .*(QUEUED|RUNNING)\n", ""));
    }

    @Test
    void doctorNamesAWrongToken() {
        String report = shell.with("WEFT_TOKEN", "wrong")
                .run("WEFT_SERVER=$ADDRESS weft doctor")
                .out();
        assertTrue(report.contains("FAILED  token"), report);
    }

    @Test
    void storedJobsAreAnsweredOrFinished() {
        Map<String, String> assembly = new TreeMap<>();
        for (Job job : JobServiceGrpc.newBlockingStub(client.channel())
                .listJobs(ListJobsRequest.getDefaultInstance())
                .getJobsList()) {
            assembly.put(
                    job.getFileName(),
                    client.follow(job.getId(), now -> {})
                            .getResult()
                            .getAssembly()
                            .toStringUtf8());
        }
        assertTrue(assembly.get("finished.c").contains("finished:"), assembly::toString);
        assertTrue(assembly.get("queued.c").contains("queued:"), assembly::toString);
    }

    @Test
    void storedProfilesAndIrStillCompile() throws IOException {
        shell.ok(
                "for v in \"$SAMPLES\"/v*; do weft profiles \"$v/profile.yaml\"; weft opt -p gvn \"$v/module.ir\"; done");
        ScheduleRequest request =
                ScheduleRequest.parseFrom(Files.readAllBytes(SAMPLES.resolve("v1/schedule-request.binpb")));
        ScheduleResponse response =
                SchedulerServiceGrpc.newBlockingStub(client.channel()).schedule(request);
        assertTrue(response.getUnits(0).getFragments(0).getText().toStringUtf8().contains("sum:"));
    }
}
