package dev.weft.internal.system;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The release archive, unpacked in a path with spaces, as a new user would use it: no checkout, and no Maven. */
class ReleaseTest {
    @TempDir
    static Path folder;

    private static Shell shell;

    @BeforeAll
    static void unpack() {
        new Shell(folder).ok("""
                mkdir 'my tools'; tar -xf "$ROOT"/release/target/weft-*.tar.gz -C 'my tools' --strip-components=1
                ln -s /bin/false 'my tools/bin/mvn'
                """);
        Path top = folder.resolve("my tools");
        shell = new Shell(top)
                .with("WEFT_HOME", folder.resolve("my home"))
                .with("WEFT_INSTALLATION", "")
                .with("PATH", top.resolve("bin") + ":" + System.getenv("PATH"));
    }

    @AfterAll
    static void stop() {
        shell.ok("weft cluster down; weft stop");
    }

    @Test
    void itCarriesTheNoticesOfItsLibraries() {
        shell.ok("grep -q kafka-clients notices/THIRD-PARTY.txt; ls notices/*kafka-clients*/NOTICE");
    }

    @Test
    void itRunsTheCommandsOfTheReadme() throws IOException {
        List<String> commands = Files.readAllLines(Shell.ROOT.resolve("README.md")).stream()
                .filter(line -> line.startsWith("    bin/weft"))
                .toList();
        String shown = shell.with("WEFT_JAVA_OPTIONS", "").ok(String.join("\n", commands));
        assertTrue(commands.size() > 1 && shown.contains("roughness"), shown);
    }

    @Test
    void itsClusterCompilesRestartsOnlyWhatDiedAndLeavesNothing() {
        shell.ok("""
                field() { sed -n "s/.*\\"$1\\": \\"*\\([^\\",]*\\).*/\\1/p" $2; }
                alive() { grep -qs '^State:.[^Z]' /proc/$1/status; }
                same() { weft-cc $1 -S examples/fir.c -o cluster.s; cmp embedded$1.s cluster.s; }
                for level in -O1 -O2; do weft-cc $level -S examples/fir.c -o embedded$level.s; done

                weft cluster up --replicas 1 > settings; weft cluster status --json > before; . ./settings
                test "$(field role before | xargs)" = 'kafka redis gateway parser dataflow loop scheduler'
                same -O1; weft stats > stats; grep -E "^files at $WEFT_SERVER +0 +1" stats

                for pid in $(field pid before | sed -n '2p; 7p'); do kill -9 $pid; while alive $pid; do sleep 0.1; done; done
                weft cluster up | cmp - settings; weft cluster status --json > after
                test "$(field address after)" = "$(field address before)"
                test "$(field pid after | grep -cvxF "$(field pid before)")" = 2
                same -O2

                weft cluster down; for pid in $(field pid after); do if alive $pid; then false; fi; done
                """);
    }
}
