package dev.weft.internal.system;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a build farm does first: the recipes of the manual, weft build, weft doctor and weft cache. */
class FarmCommandsTest {
    @TempDir
    Path folder;

    private Shell shell;

    @BeforeEach
    void writeAProject() throws IOException {
        shell = new Shell(folder);
        Map<String, String> files = Map.of(
                "main.c",
                        "#include <stdio.h>\nint twice(int);\nint main(void) { printf(\"%d %d\\n\", twice(21), __weft__ > 0); }\n",
                "twice.c", "int twice(int x) { return 2 * x; }\n",
                "Makefile", "main: main.o twice.o\n",
                "CMakeLists.txt",
                        "cmake_minimum_required(VERSION 3.20)\nproject(p C)\nadd_executable(main main.c twice.c)\n",
                "meson.build", "project('p', 'c')\nexecutable('main', 'main.c', 'twice.c')\n",
                "configure.ac",
                        "AC_INIT([p], [1])\nAC_PROG_CC\nAC_CHECK_FUNCS([qsort])\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n",
                "Makefile.in", "CC = @CC@\nCFLAGS = @CFLAGS@\nmain: main.o twice.o\n");
        for (Map.Entry<String, String> file : files.entrySet()) {
            Files.writeString(folder.resolve(file.getKey()), file.getValue());
        }
    }

    @ParameterizedTest
    @CsvSource({"make, ./main", "CMake, build/main", "Meson, build/main", "autoconf, ./main"})
    void theManualsRecipesWork(String system, String program) throws IOException {
        String row = Files.readAllLines(Shell.ROOT.resolve("docs/build-farms.md")).stream()
                .filter(line -> line.startsWith("| " + system + " |"))
                .findFirst()
                .orElseThrow();
        shell.ok("unset CC; autoconf; " + row.split("`")[1]);
        assertEquals("42 1\n", shell.ok(program));
    }

    @Test
    void buildCompilesADatabaseAndSumsUp() throws IOException {
        Files.writeString(
                folder.resolve("odd name.c"), "int f(void) { int inner(void) { return 1; } return inner(); }\n");
        Files.writeString(folder.resolve("bad.c"), "int f(void) { return missing; }\n");
        Files.writeString(folder.resolve("compile_commands.json"), """
                \uFEFF[{"directory": ".", "file": "twice.c", "arguments": ["ccache", "cc", "-O2", "-c", "twice.c"]},\r
                 {"directory": ".", "file": "odd name.c", "command": "/usr/bin/cc -c \\"odd name.c\\" -o new/odd.o"},
                 {"directory": ".", "file": "bad.c", "command": "cc -c bad.c"}]
                """);
        Shell.Result result = shell.with("WEFT_FALLBACK", "on").run("weft build");
        assertEquals(1, result.status());
        assertTrue(
                result.out()
                        .matches("(?s)3 files in .* s, 1 failed\n.*fallbacks: 1\n  1 x .*nested.*\nfailed: bad.c\n"),
                result.out());
        assertTrue(result.err().contains("bad.c:1:22: error"), result.err());
        shell.ok("test -s twice.o -a -s new/odd.o");
    }

    @Test
    void onATerminalBuildDrawsABarAndErasesIt() throws IOException {
        Files.writeString(folder.resolve("compile_commands.json"), """
                [{"directory": ".", "file": "twice.c", "command": "cc -c twice.c"},
                 {"directory": ".", "file": "main.c", "command": "cc -c main.c"}]
                """);
        String screen = shell.ok("script -qec 'weft build' /dev/null");
        assertTrue(screen.matches("(?s)\\[ {30}] 0/2.*\\[#{15} {15}] 1/2.*\r\033\\[K2 files in .*"), screen);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"{} | is not a compilation database", "[{\"file\": \"a.c\"}] | entry 1 needs a directory"})
    void aBadDatabaseIsNamed(String text, String complaint) throws IOException {
        Files.writeString(folder.resolve("db.json"), text);
        Shell.Result result = shell.run("weft build db.json");
        assertEquals(1, result.status());
        assertTrue(result.err().contains(complaint), result.err());
    }

    @Test
    void doctorSaysWhatWorksAndHowToMendTheRest() {
        assertEquals(
                7,
                shell.ok("weft doctor")
                        .lines()
                        .filter(line -> line.startsWith("ok "))
                        .count());
        Shell.Result noCompiler = shell.with("WEFT_SYSTEM_CC", "no-such-gcc").run("weft doctor");
        assertEquals(1, noCompiler.status());
        assertTrue(noCompiler.out().contains("install the Debian packages gcc, binutils"), noCompiler.out());
        assertTrue(shell.with("WEFT_HOME", folder.resolve("main.c"))
                .run("weft doctor")
                .out()
                .contains("set WEFT_HOME"));
        String noServer =
                shell.with("WEFT_SERVER", "nonsense").run("weft doctor").out();
        assertTrue(noServer.matches("(?s).*check WEFT_SERVER.*\nok +x86-64 .*"), noServer);
        Shell.Result noJava = shell.with("JAVA_HOME", folder).run("weft doctor");
        assertEquals(4, noJava.status());
        assertTrue(noJava.err().contains("install Java 17"), noJava.err());
    }

    @Test
    void theCacheCanBeSeenBoundedAndCleared() {
        String shown = shell.with("WEFT_HOME", folder.resolve("home")).ok("""
                weft cache limit 64M; $CC -O2 -c twice.c; weft stop; weft cache; weft cache clear
                $CC -O2 -c twice.c; weft stop; weft stats | grep '^files'
                """);
        assertTrue(shown.matches("(?s)0 entries, 0.0M of 64M.*\n[1-9] entries.*\n0 entries.*\nfiles +0 +2\n"), shown);
    }
}
