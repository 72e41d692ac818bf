package dev.weft.internal.pipelining;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.system.Shell;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Random loops must give gcc's results at every trip count from 0 to 140. -Dweft.rounds=N runs N times as many. */
class RandomLoopsTest {
    private static final int LOOPS = 30;
    private static final String FORCED =
            "-O2 -fforce-pass=predicate-loops -fmodulo-sched -fschedule-insns -fschedule-insns2";

    /** A profile, or "random:" and the one that a random profile extends. */
    private record Setup(String architecture, String profile, String flags) {}

    private static final List<Setup> SETUPS = List.of(
            new Setup("x86_64", "x86-64", FORCED),
            new Setup("x86_64", "random:x86-64", FORCED),
            new Setup("aarch64", "cortex-a55", "-O3"),
            new Setup("aarch64", "random:aarch64", FORCED),
            new Setup("riscv64", "sifive-u74", "-O3"),
            new Setup("riscv64", "random:riscv64", FORCED));

    static Stream<Arguments> cases() {
        return IntStream.range(0, SETUPS.size() * Integer.getInteger("weft.rounds", 1))
                .mapToObj(seed -> Arguments.of(seed, SETUPS.get(seed % SETUPS.size())));
    }

    @ParameterizedTest
    @MethodSource("cases")
    void pipelinedLoopsGiveTheResultsOfPlainOnes(int seed, Setup setup, @TempDir Path folder) throws IOException {
        String remarks = compare(RandomLoops.file(seed, LOOPS), seed, setup, folder);
        assertTrue(
                remarks.lines().filter(line -> line.contains("pipelined: II")).count() >= LOOPS / 4, remarks);
    }

    @ParameterizedTest
    @CsvSource({"1, x86_64, x86-64", "2, riscv64, sifive-u74"})
    void jammedNestsGiveTheResultsOfPlainOnes(int seed, String architecture, String profile, @TempDir Path folder)
            throws IOException {
        Setup setup = new Setup(architecture, profile, "-O2 -fforce-pass=unroll-and-jam");
        String remarks = compare(RandomLoops.nests(seed, 2 * LOOPS), seed, setup, folder);
        assertTrue(remarks.lines().filter(line -> line.contains("side by side")).count() >= LOOPS / 4, remarks);
        assertTrue(remarks.contains("recurrences, behind"), remarks);
    }

    /** Returns the remarks. */
    private String compare(String loops, int seed, Setup setup, Path folder) throws IOException {
        try (InputStream driver = getClass().getResourceAsStream("/pipelining/driver.c")) {
            Files.copy(driver, folder.resolve("driver.c"));
        }
        Files.writeString(folder.resolve("loops.c"), loops);
        String profile = setup.profile();
        if (profile.startsWith("random:")) {
            Files.writeString(folder.resolve("core.yaml"), RandomLoops.profile(seed, profile.replace("random:", "")));
            profile = "core.yaml";
        }
        Shell shell = new Shell(folder).with("ARCH", setup.architecture()).with("PROFILE", profile);
        String remarks = shell.with("FLAGS", setup.flags())
                .ok("weft-cc $FLAGS --profile=$PROFILE -fverify -ffp-contract=off -Rpass='modulo|jam' -c loops.c 2>&1");
        assertEquals("", shell.ok("""
                gcc -w -O1 -ffp-contract=off driver.c loops.c -o plain
                $ARCH-linux-gnu-gcc -O2 -static driver.c loops.o -o pipelined
                ./plain > expected
                if [ $ARCH = $(uname -m) ]; then ./pipelined; else qemu-$ARCH pipelined; fi > actual
                diff expected actual | head || true
                """));
        return remarks;
    }
}
