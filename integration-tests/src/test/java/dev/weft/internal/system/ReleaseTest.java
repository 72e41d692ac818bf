package dev.weft.internal.system;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The release archive, unpacked in a path with spaces, as a new user would use it. */
class ReleaseTest {
    @TempDir
    Path folder;

    @Test
    void itRunsTheReadmeAndALocalClusterWithNoCheckoutAndNoMaven() throws IOException {
        Shell shell = new Shell(folder).with("WEFT_HOME", folder.resolve("my home"));
        shell.ok("""
                mkdir 'my tools' stubs; tar -xf "$ROOT"/release/target/weft-*.tar.gz -C 'my tools' --strip-components=1
                ln -s /bin/false stubs/mvn
                grep -q kafka-clients 'my tools/notices/THIRD-PARTY.txt'; ls 'my tools'/notices/*kafka-clients*/NOTICE
                """);
        String enter = "PATH=\"$PWD/stubs:$PATH\"; cd 'my tools'\n";
        List<String> commands = Files.readAllLines(Shell.ROOT.resolve("README.md")).stream()
                .filter(line -> line.startsWith("    bin/weft"))
                .toList();
        try {
            String shown = shell.ok(enter + String.join("\n", commands));
            assertTrue(commands.size() > 1 && shown.contains("roughness"), shown);
            shell.ok(enter + """
                    bin/weft-cc -O2 -S examples/fir.c -o embedded.s
                    bin/weft cluster up
                    export WEFT_SERVER=$(bin/weft cluster status --json | grep -A1 gateways | grep -o '127.0.0.1:[0-9]*')
                    bin/weft-cc -O2 -S examples/fir.c -o cluster.s; cmp embedded.s cluster.s
                    bin/weft stats | grep -E "^files at $WEFT_SERVER +0 +1"
                    """);
        } finally {
            shell.ok(enter + "bin/weft cluster down; bin/weft stop");
        }
    }
}
