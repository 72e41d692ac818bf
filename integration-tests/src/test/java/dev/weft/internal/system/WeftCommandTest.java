package dev.weft.internal.system;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WeftCommandTest {
    @TempDir
    Path folder;

    @Test
    void aPrintedProfileCompilesAsItsOriginalDoes() {
        new Shell(folder).ok("""
                weft profiles > list; grep -q '^cortex-a55 ' list; weft profiles znver3 > copy.yaml
                weft-cc -O2 -S --profile=znver3 "$ROOT/examples/fir.c" -o original.s
                weft-cc -O2 -S --profile=copy.yaml "$ROOT/examples/fir.c" -o copy.s; cmp original.s copy.s
                """);
    }

    @Test
    void aJobGivesWhatTheBlockingCallGives() {
        new Shell(folder).ok("""
                cp "$ROOT/examples/fir.c" .; id=$(weft jobs submit -O2 --key fir fir.c)
                weft jobs watch $id > log; grep -q compiled log; weft jobs get $id -o job.s
                weft-cc -O2 -S fir.c; cmp job.s fir.s; weft jobs --json > list; grep -q $id list
                """);
    }

    @Test
    void aJobIsNotMisledByOptionsForOtherOutputsNorIgnoresOnesThatMatter() {
        new Shell(folder).ok("""
                echo 'const char *text = TEXT;' > t.c; echo '-DTEXT=\\"a#b\\" -dM -P -MM' > flags
                id=$(weft jobs submit --timeout 1d -- @flags t.c); weft jobs watch $id; weft jobs get $id -o t.s
                grep -q '"a#b' t.s
                echo 'void d(int *); void f(void) { int x __attribute__((cleanup(d))); }' > c.i
                if weft jobs submit -- -fexceptions c.i 2> log; then false; fi; grep -q 'not supported with' log
                """);
    }

    @Test
    void explainWritesAPageOnlyForAFileThatCompiles() {
        new Shell(folder).ok("""
                cp "$ROOT/examples/fir.c" .; weft explain -O2 -Wall --remarks=r --profile=sifive-u74 --profile x86-64 fir.c
                grep -q 'id="parcel-index"' fir.html; test ! -e r
                echo 'int f(void) { return y; }' > bad.c
                if weft explain bad.c -o bad.html 2> log; then false; fi; grep -q 'bad.c:1:.*error' log; test ! -e bad.html
                if weft explain fir.c -o ./fir.c 2> log; then false; fi; grep -q overwrite log
                """);
    }

    @Test
    void aWrongCommandLineHasStatusOne() {
        assertEquals(1, new Shell(folder).run("weft cluster up --replicas many").status());
        Shell.Result result = new Shell(folder).run("weft profiles znver9");
        assertEquals(1, result.status());
        assertTrue(result.err().contains("unknown profile 'znver9'"), result.err());
    }

    @Test
    void aServedPortAnswersUntilItIsStoppedAndThenTheFallbackTakesOver() throws IOException {
        int port;
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = socket.getLocalPort();
        }
        new Shell(folder).with("PORT", port).ok("""
                weft serve --port $PORT > log 2>&1 & server=$!; trap 'kill $server' EXIT
                export WEFT_SERVER=127.0.0.1:$PORT WEFT_DIRECT=off; cp "$ROOT/examples/hello.c" .
                WEFT_RETRY_TIMEOUT=2m weft-cc hello.c; ./a.out; weft stats > out; grep -q "^files at $WEFT_SERVER  *0  *1" out
                if weft serve --port $PORT 2> err; then false; fi; grep -q 'already serves' err
                trap - EXIT; kill $server; wait $server || true
                export WEFT_RETRY_TIMEOUT=0; weft-cc hello.c 2> err || status=$?; test $status = 4; grep -q $WEFT_SERVER err
                rm a.out; WEFT_FALLBACK= weft-cc hello.c 2> err; ./a.out; grep -q 'falling back' err
                """);
    }
}
