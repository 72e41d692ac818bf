package dev.weft.internal.conformance;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.weft.internal.profile.HostProfile;
import dev.weft.v1.JoinResponse;
import dev.weft.v1.Profile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Vector loops, prefetches and streaming stores give gcc's results, on arrays that end at unmapped pages.
 * -Dweft.rounds=N runs N times as many random loops, from the seed -Dweft.seed on.
 */
class LoopSafetyTest {
    private static final Path SOURCES = Suite.module().resolve("src/test/resources/conformance/loops");
    private static final int LOOPS = 40;

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        "1, -O3 -ftree-vectorize --profile=x86-64",
        "2, -O3 -ftree-vectorize --profile=x86-64-v3",
        "123, -O3 -ftree-vectorize --profile=znver5",
        "4, -O3 -ftree-vectorize --profile=cortex-a55",
        "5, -O2 --profile=neoverse-n1"
    })
    void randomVectorLoopsTouchOnlyWhatScalarOnesDo(int first, String flags) throws IOException {
        for (int round = 0; round < Integer.getInteger("weft.rounds", 1); round++) {
            int seed = Integer.getInteger("weft.seed", 0) + 10 * round + first;
            Path source = Files.writeString(folder.resolve("seed" + seed + ".c"), RandomVectorLoops.file(seed, LOOPS));
            JoinResponse result = run(source, flags);
            assertTrue(count(result, "tree-vectorize", "vectorized") >= LOOPS / 8, "seed " + seed);
        }
    }

    @ParameterizedTest
    @CsvSource({"x86-64, 31", "x86-64-v3, 37", "x86-64-v4, 37", "cortex-a55, 35"})
    void narrowLanesGiveWhatWideOnesDo(String profile, int worthVectorizing) throws IOException {
        JoinResponse result = run(SOURCES.resolve("narrow.c"), "-O2 --profile=" + profile);
        assertEquals(worthVectorizing, count(result, "tree-vectorize", "vectorized"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "-O2 --profile=x86-64",
                "-O3 -fprefetch-loop-arrays --profile=x86-64-v3",
                "-O2 -fprefetch-loop-arrays --profile=cortex-a55"
            })
    void lookAheadLoadsReadOnlyWhatTheLoopReads(String flags) throws IOException {
        Path source = SOURCES.resolve("prefetching.c");
        JoinResponse result = run(source, flags);
        List<String> lines = Files.readAllLines(source);
        assertEquals(
                lines.stream().filter(line -> line.endsWith("/* prefetched */")).count(),
                count(result, "prefetch-indirect", "prefetched"));
        assertEquals(
                lines.stream().filter(line -> line.endsWith("/* refused */")).count(),
                count(result, "prefetch-indirect", "indirect accesses not prefetched: it may end early"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"-O3 --profile=x86-64", "-O3 -fstreaming-stores --profile=x86-64-v3"})
    void streamingStoresAreFencedBeforeAnotherThreadLooks(String flags) throws IOException {
        String assembly =
                run(SOURCES.resolve("streaming.c"), flags).getAssembly().toStringUtf8();
        int lastStore = assembly.lastIndexOf("movntps");
        assertTrue(lastStore >= 0, assembly);
        assertTrue(
                assembly.substring(lastStore, assembly.indexOf("mfence", lastStore))
                        .lines()
                        .noneMatch(line -> line.contains("jmp") || line.contains("ret")),
                assembly);
    }

    private static long count(JoinResponse result, String pass, String start) {
        return result.getRemarksList().stream()
                .filter(remark ->
                        remark.getPass().equals(pass) && remark.getMessage().startsWith(start))
                .count();
    }

    /** Compiles a program, and checks that it prints what it does when gcc compiles it. */
    private JoinResponse run(Path source, String flags) throws IOException {
        List<String> common = List.of("-w", "-ffp-contract=off", "-I" + SOURCES.toAbsolutePath());
        // The pipeliner would take most of the time, and has random loops of its own.
        Build build =
                Build.of(List.of((flags + " -fno-modulo-sched").split(" "))).with(common);
        Profile profile = build.settings().getProfile();
        assumeTrue(
                profile.getArchitecture() != HostProfile.architecture()
                        || profile.getVectorBits() <= HostProfile.detect().getVectorBits(),
                "this processor lacks the profile's vector instructions");
        JoinResponse result = new Pipeline(build).compile(source);
        Files.write(folder.resolve("program.s"), result.getAssembly().toByteArray());
        Toolchain toolchain = build.toolchain();
        List<String> reference = new ArrayList<>(common);
        reference.addAll(List.of(source.toAbsolutePath().toString(), "-o", "expected"));
        assertEquals(new Toolchain.Exit(0, ""), toolchain.gcc(folder, reference));
        assertEquals(new Toolchain.Exit(0, ""), toolchain.gcc(folder, List.of("program.s", "-o", "actual")));
        Toolchain.Exit expected = toolchain.run(folder.resolve("expected"), 60);
        Toolchain.Exit actual = toolchain.run(folder.resolve("actual"), 60);
        assertEquals(0, expected.status(), expected.output());
        assertEquals(
                List.of(),
                expected.output()
                        .lines()
                        .filter(line -> !actual.output().contains(line))
                        .limit(3)
                        .toList(),
                source.getFileName() + " with " + flags + " ends with " + actual.status());
        assertEquals(0, actual.status());
        return result;
    }
}
