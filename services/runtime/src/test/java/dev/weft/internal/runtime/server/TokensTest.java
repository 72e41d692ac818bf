package dev.weft.internal.runtime.server;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TokensTest {
    private static final String SHA_256_OF_ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

    @TempDir
    Path folder;

    @Test
    void tokensAreGivenPlainlyOrByDigest() throws IOException {
        Tokens tokens =
                new Tokens(write("\uFEFF# farm\r\n\r\nred  s3cret\r\nblue sha256:" + SHA_256_OF_ABC), Duration.ZERO);
        assertEquals("red", tokens.tenantOf("s3cret"));
        assertEquals("blue", tokens.tenantOf("abc"));
        assertNull(tokens.tenantOf("sha256:" + SHA_256_OF_ABC));
        assertNull(tokens.tenantOf(""));
    }

    @Test
    void anEditTakesEffectAndABrokenEditDoesNot() throws IOException {
        Tokens tokens = new Tokens(write("red old"), Duration.ZERO);
        write("red new");
        assertNull(tokens.tenantOf("old"));
        write("broken");
        assertEquals("red", tokens.tenantOf("new"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"s3cret", "a/b s3cret", "blue s3cret", "blue sha256:s3cret", "blue s3cret more"})
    void aMistakeNamesItsLineAndNotItsToken(String line) throws IOException {
        Path file = write("red s3cret\n" + line);
        String message = assertThrows(IllegalArgumentException.class, () -> new Tokens(file, Duration.ZERO))
                .getMessage();
        assertTrue(message.startsWith(file + ":2: "), message);
        assertFalse(message.contains("s3cret"));
    }

    private Path write(String text) throws IOException {
        return Files.writeString(folder.resolve("tokens"), text);
    }
}
