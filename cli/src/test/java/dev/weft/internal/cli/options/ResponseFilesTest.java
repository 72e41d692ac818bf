package dev.weft.internal.cli.options;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.weft.internal.cli.local.Failure;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ResponseFilesTest {
    private static List<String> expand(Map<String, String> files, String... words) {
        return ResponseFiles.expand(List.of(words), name -> Optional.ofNullable(files.get(name)));
    }

    @Test
    void filesNestAndKeepTheirPlace() {
        Map<String, String> files = Map.of("outer", "b\r\n@inner 'e f'", "inner", "c\\ d \"\"");
        assertEquals(List.of("a", "b", "c d", "", "e f", "@absent"), expand(files, "a", "@outer", "@absent"));
    }

    @Test
    void aFileInUtf16IsRefusedByName() {
        Failure refusal = assertThrows(Failure.class, () -> expand(Map.of("wide", "-\0c\0"), "@wide"));
        assertEquals("@wide is not plain text; if it is in UTF-16, save it as UTF-8", refusal.getMessage());
    }

    @Test
    void joinedWordsComeBackAsTheyWere() {
        List<String> words = List.of("a b", "", "\"'", "back\\slash", "new\nline");
        assertEquals(words, expand(Map.of("file", ResponseFiles.join(words)), "@file"));
    }
}
