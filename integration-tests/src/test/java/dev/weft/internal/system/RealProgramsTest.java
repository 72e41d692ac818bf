package dev.weft.internal.system;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Real programs behave as they do when gcc compiles them. */
class RealProgramsTest {
    private static final String BUILD_MINIGZIP = """
            zlib=$("$ROOT/integration-tests/gcc-sources")/zlib
            build() { mkdir $1; (cd $1; shift
                ls "$zlib"/*.c | grep -v example.c | xargs -d '\\n' -P 2 -n 1 "$@" -DHAVE_UNISTD_H -c; "$@" *.o -o minigzip); }
            """;

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"-O0", "-O2"})
    void zlibCompressesToGccsBytesAndBack(String level) {
        new Shell(folder).with("LEVEL", level).ok(BUILD_MINIGZIP + """
                build ours weft-cc $LEVEL; build theirs gcc
                cat "$zlib"/*.[ch] theirs/minigzip > data
                for effort in -1 -6 -9; do
                    ours/minigzip $effort < data > ours.gz; theirs/minigzip $effort < data > theirs.gz
                    cmp ours.gz theirs.gz; ours/minigzip -d < ours.gz | cmp - data
                done
                """);
    }

    @Test
    void theExamplesPrintWhatGccsBuildsPrint() {
        new Shell(folder).ok("""
                for example in "$ROOT"/examples/*.c; do
                    gcc "$example" -o theirs; ./theirs > expected
                    for level in -O0 -O2; do weft-cc $level "$example" -o ours; ./ours | cmp - expected; done
                done
                """);
    }

    @Test
    void everyKernelGivesGccsResult() {
        new Shell(folder).ok("""
                gcc -O1 -c "$ROOT/bench/kernels/driver.c"
                for kernel in "$ROOT"/bench/kernels/*/*.c; do
                    gcc -ffp-contract=off "$kernel" driver.o -o theirs
                    weft-cc -O2 --profile=native -ffp-contract=off -fverify "$kernel" driver.o -o ours
                    for n in 1 1003; do
                        test "$(./ours $n 40 0)" = "$(./theirs $n 40 0)" || { echo "$kernel differs for $n" >&2; false; }
                    done
                done
                """);
    }

    @ParameterizedTest
    @CsvSource({
        "modulo-sched, compute/horner.c",
        "schedule-insns, compute/complex_mul.c",
        "prefetch-loop-arrays, memory/column_walk.c"
    })
    void aForcedPassChangesTheCodeButNotTheResult(String pass, String kernel) {
        new Shell(folder).with("PASS", pass).with("KERNEL", kernel).ok("""
                cp "$ROOT/bench/kernels/$KERNEL" k.c; gcc -O1 -c "$ROOT/bench/kernels/driver.c"
                weft-cc -O2 -fno-$PASS -S k.c -o without.s
                weft-cc -O2 -f$PASS "-Rpass=^$PASS$" -S k.c -o with.s 2> remarks
                grep -q "^k.c:.*remark: .*-Rpass=$PASS" remarks
                if cmp -s with.s without.s; then false; fi
                gcc with.s driver.o -o with; gcc without.s driver.o -o without
                for n in 1 2 3 7 1003; do test "$(./with $n 40 0)" = "$(./without $n 40 0)"; done
                """);
    }
}
