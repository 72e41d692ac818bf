package dev.weft.internal.gateway;

import static dev.weft.internal.gateway.ToyGateway.codeOf;
import static dev.weft.internal.gateway.ToyGateway.request;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.profile.ProfileCatalog;
import dev.weft.v1.CacheCounts;
import dev.weft.v1.CompileOutcome;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.Profile;
import dev.weft.v1.ProfileFile;
import dev.weft.v1.StatsResponse;
import io.grpc.Status;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class FileCompilerTest {
    private ToyGateway gateway;

    @BeforeEach
    void start(@TempDir Path folder) {
        gateway = new ToyGateway(folder);
    }

    @AfterEach
    void stop() {
        gateway.close();
    }

    @Test
    void aUnitVisitsOnlyTheStagesThatHaveWorkForIt() {
        gateway.compile("plain loop $data");
        assertEquals(List.of("loop", "plain"), gateway.seenBy("dataflow"));
        assertEquals(List.of("loop"), gateway.seenBy("loop"));
        assertEquals(List.of("$data", "loop", "plain"), gateway.seenBy("scheduler"));
    }

    @Test
    void manyBatchesAreJoinedInSourceOrder() {
        List<String> words = IntStream.range(0, 600)
                .mapToObj(i -> (i % 3 == 0 ? "loop" : "f") + i + "x".repeat(i * 37 % 500))
                .toList();
        String assembly = gateway.compile(String.join(" ", words)).getAssembly().toStringUtf8();
        assertTrue(assembly.contains(String.join("\n", words)));
    }

    @Test
    void afterAnEditOnlyTheNewUnitIsCompiledAndDataIsNotCounted() {
        gateway.compile("a b c $data");
        gateway.steps.clear();
        assertTrue(gateway.compile("a b c $data").getFileCached());
        assertEquals(List.of(), gateway.steps);
        CompileResponse edited = gateway.compile("a edited c $data");
        assertEquals(List.of("edited"), gateway.seenBy("scheduler"));
        assertEquals(List.of(2, 1), List.of(edited.getFunctionsCached(), edited.getFunctionsCompiled()));
        StatsResponse stats = gateway.statistics.of("red");
        assertEquals(CacheCounts.newBuilder().setHits(1).setMisses(2).build(), stats.getFiles());
        assertEquals(CacheCounts.newBuilder().setHits(2).setMisses(4).build(), stats.getFunctions());
    }

    @Test
    void theParserIsToldWhichUnitsOfTheFileAreCached() {
        List<String> words = IntStream.range(10, 40).mapToObj(i -> "f" + i).toList();
        gateway.compile(String.join(" ", words));
        assertEquals(List.of(), gateway.seenBy("known"));
        gateway.steps.clear();

        CompileResponse edited = gateway.compile("f39 edited f10");
        assertEquals(words, gateway.seenBy("known"));
        assertEquals(List.of("edited"), gateway.seenBy("scheduler"));
        assertTrue(edited.getAssembly().toStringUtf8().contains("\nf39\nedited\nf10\n\t.ident"));

        gateway.steps.clear();
        gateway.start("blue", request("f10")).join();
        assertEquals(List.of(), gateway.seenBy("known"));
    }

    @Test
    void tenantsProfilesAndOptionsShareNoEntries() {
        CompileRequest request = request("a");
        gateway.start("red", request).join();
        assertEquals(1, gateway.start("blue", request).join().getFunctionsCompiled());
        CompileRequest otherCore = request.toBuilder().setProfileName("znver3").build();
        assertEquals(1, gateway.start("red", otherCore).join().getFunctionsCompiled());
        assertEquals(
                1,
                gateway.start("red", request.toBuilder().clearOptions().build())
                        .join()
                        .getFunctionsCompiled());
        assertEquals(0, gateway.statistics.of("green").getFiles().getMisses());
    }

    @Test
    void aProfileIsKnownByItsContent() {
        gateway.start("red", request("a").toBuilder().setProfileName("znver3").build())
                .join();
        Profile same = ProfileCatalog.builtIn().get("znver3");
        assertTrue(
                gateway.start("red", request("a").toBuilder().setProfile(same).build())
                        .join()
                        .getFileCached());
    }

    @Test
    void badRequestsAreTheCallersFault() {
        for (CompileRequest.Builder bad : List.of(
                request("a").toBuilder().clearSource(),
                request("a").toBuilder().setProfileName("znver33"),
                request("a").toBuilder().setProfile(Profile.getDefaultInstance()),
                request("a").toBuilder()
                        .setProfileFile(ProfileFile.newBuilder().setContent(ByteString.copyFromUtf8("core: ["))))) {
            assertEquals(Status.Code.INVALID_ARGUMENT, codeOf(gateway.start("red", bad.build())::join));
        }
        assertEquals(List.of(), gateway.steps);
    }

    @Test
    void anErrorInTheSourceIsAResponse() {
        CompileResponse response = gateway.compile("a error");
        assertEquals(CompileOutcome.COMPILE_OUTCOME_ERROR, response.getOutcome());
        assertTrue(response.getAssembly().isEmpty());
    }

    @Test
    void whatALaterStageCannotCompileIsADiagnostic() {
        gateway.beforeScheduling = word -> {
            throw new UnsupportedException("no such constraint");
        };
        CompileResponse response = gateway.compile("a");
        assertEquals(CompileOutcome.COMPILE_OUTCOME_UNSUPPORTED, response.getOutcome());
        assertEquals("toy.c: no such constraint", response.getDiagnostics(0).getMessage());
    }

    @Test
    void aFaultBetweenStagesIsWeftsAndIsNotCached() {
        gateway.beforeScheduling = word -> {
            throw new InvalidInputException("bad IR");
        };
        assertEquals(Status.Code.INTERNAL, codeOf(() -> gateway.compile("a")));
        gateway.beforeScheduling = word -> {};
        assertEquals(1, gateway.compile("a").getFunctionsCompiled());
    }

    @Test
    void identicalWorkInFlightIsDoneOnce() {
        CompletableFuture<Boolean> release = new CompletableFuture<>();
        CompletableFuture<String> reached = gateway.holdUntil(release);
        List<CompletableFuture<CompileResponse>> calls = Stream.generate(() -> gateway.start("red", request("a")))
                .limit(20)
                .toList();
        reached.join();
        release.complete(true);
        assertEquals(
                1,
                calls.stream().map(call -> call.join().getAssembly()).distinct().count());
        assertEquals(1, gateway.seenBy("parser").size());
    }

    @Test
    void aFollowerTakesOverFromALeaderThatLeft() {
        CompletableFuture<Boolean> release = new CompletableFuture<>();
        CompletableFuture<String> reached = gateway.holdUntil(release);
        CompletableFuture<CompileResponse> leader = gateway.start("red", request("a"));
        reached.join();
        CompletableFuture<CompileResponse> follower = gateway.start("red", request("a"));
        gateway.beforeScheduling = word -> {};
        leader.cancel(false);
        assertEquals(1, follower.join().getFunctionsCompiled());
        release.complete(true);
    }
}
