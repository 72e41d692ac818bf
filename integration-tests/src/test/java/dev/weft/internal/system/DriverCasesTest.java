package dev.weft.internal.system;

import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the cases in src/test/resources/driver. Each block that starts with "## " is a script for bash, run in a folder
 * that holds only m.c, an empty main. {@code fails STATUS TEXT COMMAND...} expects that status and that text on stderr.
 */
class DriverCasesTest {
    private static final String PRELUDE = """
            echo 'int main(void) { return 0; }' > m.c
            fails() {
                local status=0 expected=$1 text=$2; shift 2
                "$@" 2>stderr || status=$?
                cat stderr >&2
                test "$status" = "$expected" && grep -qF -- "$text" stderr
            }
            """;

    @TestFactory
    Stream<DynamicTest> cases(@TempDir Path scratch) throws IOException {
        List<DynamicTest> tests = new ArrayList<>();
        try (Stream<Path> files = Files.list(Path.of("src/test/resources/driver"))) {
            for (Path file : files.sorted().toList()) {
                Stream.of(Files.readString(file).split("(?m)^## "))
                        .skip(1)
                        .map(block -> block.split("\n", 2))
                        .forEach(block -> tests.add(DynamicTest.dynamicTest(
                                block[0],
                                () -> new Shell(Files.createTempDirectory(scratch, "case"))
                                        .ok(PRELUDE + "# " + block[0] + "\n" + block[1]))));
            }
        }
        assertFalse(tests.isEmpty());
        return tests.stream();
    }
}
