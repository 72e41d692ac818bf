package dev.weft.internal.cli.launcher;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import java.nio.charset.StandardCharsets;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SystemTextTest {
    @Test
    void anyBytesComeBackAsTheyWere() {
        Random random = new Random(1);
        for (int i = 0; i < 20_000; i++) {
            byte[] bytes = new byte[random.nextInt(9)];
            random.nextBytes(bytes);
            assertArrayEquals(bytes, SystemText.encode(SystemText.decode(bytes)));
        }
    }

    @Test
    void aPairWhoseSecondHalfLooksLikeAnEscapeIsOneCharacter() {
        String text = Character.toString(0x1F4A9);
        assertArrayEquals(text.getBytes(StandardCharsets.UTF_8), SystemText.encode(text));
    }
}
