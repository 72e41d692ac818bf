package dev.weft.internal.pipelining;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.system.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the schedulers do and say, as a user sees it. */
class SchedulingTest {
    @TempDir
    Path folder;

    private String compile(String flags, String kernel) {
        return new Shell(folder)
                .ok("weft-cc -O2 -S -o - " + flags + " \"$ROOT\"/bench/kernels/compute/" + kernel + " 2>&1");
    }

    private static void assertContains(String expected, String text) {
        assertTrue(text.contains(expected), text);
    }

    @Test
    void anOutOfOrderCoreIsLeftAloneUnlessThePassIsForced() {
        assertEquals(
                compile("--profile=znver3 -fno-modulo-sched -fno-schedule-insns -fno-schedule-insns2", "horner.c"),
                compile("--profile=znver3", "horner.c"));
        assertContains(
                "remark: pipelined: II", compile("--profile=x86-64 -fmodulo-sched -Rpass=modulo-sched", "horner.c"));
        assertNotEquals(
                compile("--profile=x86-64", "complex_mul.c"),
                compile("--profile=x86-64 -fschedule-insns", "complex_mul.c"));
    }

    @Test
    void changingOneLatencyChangesTheNextSchedule() throws IOException {
        for (int latency : new int[] {7, 5}) {
            Files.writeString(folder.resolve("core.yaml"), """
                    version: 1
                    extends: riscv64
                    instructions: {float-fma-64: {latency: %d}}
                    pipeline: {modulo-sched: {max-unroll: 1}}
                    """.formatted(latency));
            assertContains(
                    "RecMII " + latency + " through float-fma-64; optimal",
                    compile("--profile=core.yaml -fmodulo-sched -Rpass=modulo-sched", "dot.c"));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            sifive-u74 | for (long i = 0; i < n; i++) a[i] = b[i] * 3 + a[i];           | on in-order completion, RecMII 0; optimal
            cortex-a55 | for (long i = 0; i < n; i++) a[i] = b[i] + 1;                  | on in-order issue, RecMII 0; optimal
            sifive-u74 | for (unsigned long i = 0; i < n; i += step) a[i] = b[i] * 3;   | pipelined: II
            cortex-a55 | for (long i = n; i > 2; i -= step) a[i] = b[i] * b[i] + 3;     | pipelined: II
            sifive-u74 | for (unsigned i = 0; i < n; i++) a[i] = b[i] * 3;               | RecMII 0
            sifive-u74 | for (short i = 0; i < n; i++) a[i] = b[i] * 3;                 | pipelined: II
            sifive-u74 | for (long i = 0; i < n; i++) a[i * step] += b[i];              | iterations (ResMII
            cortex-a55 | for (long i = n; i >= 0; i -= step) a[i] = b[i] * b[i] + 3;    | pipelined: II
            sifive-u74 | for (long i = 0; i < n; i++) if (b[i] > 0) a[i] += b[i] * 3;   | pipelined: II
            cortex-a55 | for (long i = 0; i < n; i++) if (b[i] > 0) a[i] += b[i] * 3;   | pipelined: II
            sifive-u74 | for (long i = 0; i < n; i++) a[100 * i] += b[100 * i] * 3;     | RecMII 0; optimal
            sifive-u74 | for (long i = 0, j = n; i < j; i++, j--) a[i] = b[j] * 3;      | pipelined: II
            sifive-u74 | for (double s = 0, t = 0; n--; t = s, s = *a) *a = b[n] + 3 * s - t; | pipelined: II
            """)
    void aLoopIsPipelined(String core, String loop, String remark) throws IOException {
        Files.writeString(
                folder.resolve("f.c"), "void f(long n, long step, double *restrict a, double *b) { " + loop + " }\n");
        assertContains(
                remark, new Shell(folder).ok("weft-cc -O3 --profile=" + core + " -Rpass=modulo-sched -S f.c 2>&1"));
    }

    @Test
    void loadsAreNotReusedAtThePriceOfSpills() throws IOException {
        String terms = IntStream.range(0, 14)
                .mapToObj(k -> "s += (a[i + #] - b[i + #]) * (a[i + #] + #);".replace("#", "" + k))
                .collect(Collectors.joining());
        Files.writeString(
                folder.resolve("f.c"),
                "void f(long n, double *restrict y, double *a, double *b) { for (long i = 0; i < n; i++) {"
                        + "double s = 0;" + terms + "y[i] = s; } }\n");
        assertContains(
                "allocated with no spills",
                new Shell(folder)
                        .ok("weft-cc -O3 --profile=sifive-u74 -Rpass=regalloc -Rpass-missed=regalloc -S f.c 2>&1"));
    }

    /** Only the thorough search tries more than four iterations in a kernel. */
    @Test
    void onlyTheHottestLoopsOfAFunctionAreSearchedThoroughly() throws IOException {
        String loop = "for (long i = 0; i < n; i++) a[i] += 3;\n";
        Files.writeString(
                folder.resolve("f.c"),
                "void g(void); void f(long n, long *a) {\n" + (loop.strip() + " g();\n").repeat(19)
                        + "for (long k = 0; k < n; k++, g()) " + loop + "}\n");
        List<String> unrolled = new Shell(folder)
                .ok("weft-cc -O3 --profile=sifive-u74 -Rpass=modulo-sched -S f.c 2>&1")
                .lines()
                .filter(line -> line.matches(".* for ([5-9]|1\\d) iterations.*"))
                .toList();
        assertEquals(16, unrolled.size(), unrolled::toString);
        assertContains("f.c:21:", String.join("\n", unrolled));
    }

    @Test
    void aSumIsSplitOnlyWhereTheFlagsAllowItAndKeepsItsValue() throws IOException {
        Files.writeString(folder.resolve("f.c"), """
                __attribute__((noinline)) double dot(long n, double *a, double *product) {
                  double sum = 5, all = 1;
                  for (long i = 0; i < n; i++) sum -= a[i] * a[i];
                  for (long i = 0; i < n; i++) all *= i & 1 ? 2 : 1;
                  *product = all;
                  return sum;
                }
                int main(void) {
                  double a[60], product;
                  for (long n = 0; n < 60; n++) {
                    a[n] = n + 1;
                    if (dot(n, a, &product) != 5 - n * (n + 1) * (2 * n + 1) / 6 || product != 1l << n / 2) return 1;
                  }
                  return 0;
                }
                """);
        Shell shell = new Shell(folder).with("FLAGS", "-O2 --profile=sifive-u74 -Rpass=split-reductions -static f.c");
        assertEquals("", shell.ok("weft-cc $FLAGS 2>&1"));
        assertContains("4 accumulators", shell.ok("weft-cc $FLAGS -fverify -ffast-math 2>&1; qemu-riscv64 a.out"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            for (long i = 0; i < n; i++) g(a[i]);                     | the loop has a call
            for (long i = 0; i < n; i++) *(volatile long *)a = i;     | a volatile or atomic access
            while (*a) a += *a;                                       | the trip count is not known on entry
            for (long i = 0; i < n; i++) if (a[i]) g(i);              | the body has branches
            """)
    void aLoopThatIsLeftGetsItsReason(String loop, String reason) throws IOException {
        Files.writeString(folder.resolve("f.c"), "void g(long); long *f(long n, long *a) { " + loop + " return a; }\n");
        assertContains(
                reason,
                new Shell(folder).ok("weft-cc -O2 --profile=sifive-u74 -Rpass-missed=modulo-sched -S f.c 2>&1"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            if (a[i]) a[i] = n / a[i];               | something that can trap under a condition
            if (a[i] > 0) a[a[i]] = i;               | a store may alias a load of the next iteration
            """)
    void aLoopThatKeepsItsBranchesGetsItsReason(String body, String reason) throws IOException {
        Files.writeString(
                folder.resolve("f.c"), "void f(long n, long *a) { for (long i = 0; i < n; i++) " + body + " }\n");
        assertContains(
                reason,
                new Shell(folder).ok("weft-cc -O2 --profile=sifive-u74 -Rpass-missed=predicate-loops -S f.c 2>&1"));
    }

    @ParameterizedTest
    @CsvSource({"x86_64,x86-64", "aarch64,cortex-a55", "riscv64,sifive-u74"})
    void gccsTestsOfItsOwnPipelinerPass(String architecture, String profile) {
        String passed = new Shell(folder)
                .with("ARCH", architecture)
                .with("PROFILE", profile)
                .ok("""
                sources=$("$ROOT"/integration-tests/gcc-sources)
                for test in $(grep -l 'dg-do run' "$sources"/gcc/testsuite/gcc.dg/sms-*.c); do
                  weft-cc -O2 -w -fmodulo-sched -fverify --profile=$PROFILE -static "$test" -o program
                  if [ $ARCH = $(uname -m) ]; then ./program; else qemu-$ARCH program; fi > /dev/null
                  echo "$test"
                done
                """);
        assertTrue(passed.lines().count() >= 10, passed);
    }
}
