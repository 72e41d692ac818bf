package dev.weft.internal.cli.command;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.Gson;
import dev.weft.internal.cli.local.Failure;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CompilationDatabaseTest {
    @TempDir
    Path folder;

    private List<String> argumentsOf(String command) throws IOException {
        String json = new Gson().toJson(List.of(Map.of("directory", ".", "file", "a.c", "command", command)));
        return CompilationDatabase.read(Files.writeString(folder.resolve("db.json"), json))
                .get(0)
                .arguments();
    }

    @Test
    void aCommandIsSplitAsTheShellSplitsIt() throws IOException {
        assertEquals(
                List.of("-DA=\"x\\n\"", "-DB=\"y\\t\" $", "-DC=\"z\"", "it's", "", "a b.c"),
                argumentsOf("cc '-DA=\"x\\n\"'  \"-DB=\\\"y\\t\\\" \\$\" -DC=\\\"z\\\" 'it'\\''s' '' a\\ b.c"));
    }

    @Test
    void utf16IsReadAndANullCharacterIsRefused() throws IOException {
        String json = "[{\"directory\": \".\", \"file\": \"é.c\", \"command\": \"cc é.c\"}]";
        Path file = Files.writeString(folder.resolve("wide.json"), "\uFEFF" + json, StandardCharsets.UTF_16LE);
        assertEquals(List.of("é.c"), CompilationDatabase.read(file).get(0).arguments());
        assertThrows(Failure.class, () -> argumentsOf("cc -o a\0b"));
    }

    @Test
    void aListMayEndInAComma() throws IOException {
        String json = "[{\"directory\": \".\", \"file\": \"a.c\", \"command\": \"cc a.c\"},\n]";
        assertEquals(
                1,
                CompilationDatabase.read(Files.writeString(folder.resolve("db.json"), json))
                        .size());
    }

    @ParameterizedTest
    @CsvSource({
        "/usr/bin/aarch64-linux-gnu-gcc-12, --profile=aarch64 -c",
        "ccache riscv64-unknown-linux-gnu-gcc, --profile=riscv64 -c",
        "x86_64-redhat-linux-gcc, --profile=x86-64 -c",
        "/opt/a-linux-b/weft-cc, -c",
        "clang-19, -c",
        "/usr/bin/g++-12, -x c++ -c"
    })
    void aCompilersNameChoosesTheTargetAndTheLanguage(String compiler, String expected) throws IOException {
        assertEquals(expected, String.join(" ", argumentsOf(compiler + " -c")));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"arm-none-eabi-gcc", "i686-linux-gnu-gcc", "x86_64-w64-mingw32-gcc", "riscv64-unknown-elf-gcc"})
    void anotherTargetIsRefused(String compiler) {
        Failure refusal = assertThrows(Failure.class, () -> argumentsOf(compiler + " -c a.c"));
        assertTrue(refusal.getMessage().contains("entry 1 uses " + compiler), refusal::getMessage);
    }
}
