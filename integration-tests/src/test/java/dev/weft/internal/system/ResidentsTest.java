package dev.weft.internal.system;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * The life of an agent and an embedded server, in a home of their own with a long name. A start takes seconds, so the
 * tests follow one another through one life.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ResidentsTest {
    private static final String FUNCTIONS = """
            pid() { cut -d ' ' -f 1 "$WEFT_HOME"/run/$1.pid; }
            alive() { grep -qs '^State:.[^Z]' /proc/$1/status; }
            gone() { for try in $(seq 600); do alive $1 || return 0; sleep 0.1; done; false; }
            fresh() { echo "int main(void) { return $RANDOM < 0; }" > $1.c; weft-cc $1.c -o $1; ./$1; }
            """;

    private static final String SOURCE = """
            static int scale(int x) { return x * 3; }
            int inlines(int x) { return scale(x) + 1; }
            int sum(const int *a, int n) { int s = 0; while (n--) s += *a++; return s; }
            const char *name(void) { return "name"; }
            """;

    @TempDir
    static Path folder;

    private static Shell shell;

    @BeforeAll
    static void chooseHome() {
        shell = new Shell(folder)
                .with(
                        "WEFT_HOME",
                        folder.resolve("a home with a long name ".repeat(6)).resolve("é"));
    }

    @AfterAll
    static void stop() {
        shell.ok("weft stop");
    }

    private static JsonObject stats() {
        return JsonParser.parseString(shell.ok("weft stats --json --zero")).getAsJsonObject();
    }

    private static List<Integer> hitsAndMisses(JsonObject stats, String kind) {
        JsonObject counts = stats.getAsJsonObject(kind);
        return List.of(counts.get("hits").getAsInt(), counts.get("misses").getAsInt());
    }

    @Test
    @Order(1)
    void clientsThatStartTogetherShareOneAgentAndOneServerThatOnlyTheyCanReach() {
        shell.ok(FUNCTIONS + """
                weft stop
                fresh a & a=$!; fresh b & b=$!; WEFT_LAUNCHER=jvm fresh c & c=$!; wait $a; wait $b; wait $c
                folder=$(dirname "$WEFT_HOME"/run/*/agent.sock); test "$(stat -c %a "$folder")" = 700
                residents=$(for p in /proc/[0-9]*; do if [ $p/cwd -ef "$folder" ]; then echo $p; fi; done)
                test "$(echo "$residents" | wc -l)" = 2
                sockets=$(for p in $residents; do readlink $p/fd/* || true; done | sed -n 's/socket:.\\(.*\\)./\\1/p')
                listening=$(cat /proc/net/tcp* | awk '$4 == "0A" { print $10 }')
                if grep -qxF "$sockets" <<< "$listening"; then false; fi
                """);
    }

    @Test
    @Order(2)
    void anEditRecompilesOnlyItsFunctionAndThoseThatInlinedIt() throws IOException {
        Files.writeString(folder.resolve("f.c"), SOURCE);
        stats();
        shell.ok("weft-cc -O2 -g -S f.c; weft-cc -O2 -g -S f.c; WEFT_DIRECT=off weft-cc -O2 -g -S f.c");
        JsonObject first = stats();
        assertEquals(List.of(2, 1), hitsAndMisses(first, "files"));
        assertEquals(1, first.getAsJsonObject("files").get("direct").getAsInt());
        assertEquals(List.of(0, 3), hitsAndMisses(first, "functions"));

        Files.writeString(folder.resolve("f.c"), SOURCE.replace("return x * 3;", "x++;\nreturn x * 5;"));
        shell.ok("weft-cc -O2 -g -S f.c");
        assertEquals(List.of(2, 1), hitsAndMisses(stats(), "functions"));

        new Shell(folder).ok("weft-cc -O2 -g -S f.c -o uncached.s; cmp f.s uncached.s");
    }

    @Test
    @Order(3)
    void twoCheckoutsShareHits() {
        shell.ok("mkdir one two; cp f.c one; cp f.c two; cd one; weft-cc -O1 -c f.c; cd ../two; weft-cc -O1 -c f.c");
        assertEquals(List.of(1, 1), hitsAndMisses(stats(), "files"));
    }

    @Test
    @Order(4)
    void killedProcessesLeaveNothingInTheWay() {
        shell.ok(FUNCTIONS + """
                agent=$(pid '*/agent'); server=$(pid server); kill -9 $agent $server; gone $agent; gone $server
                test -S "$WEFT_HOME"/run/*/agent.sock
                fresh d
                agent=$(pid '*/agent'); server=$(pid server); weft stop
                if alive $agent || alive $server; then false; fi
                """);
    }

    @Test
    @Order(5)
    void bothExitWhenIdleAndTheCacheOutlastsThem() {
        stats();
        shell.with("WEFT_IDLE_TIMEOUT", "2s").ok(FUNCTIONS + "weft-cc d.c; gone $(pid '*/agent'); gone $(pid server)");
        assertEquals(List.of(1, 0), hitsAndMisses(stats(), "files"));
    }
}
