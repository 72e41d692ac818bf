package dev.weft.internal.cli.local;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WaitingTest {
    @ParameterizedTest
    @CsvSource({"90, PT90S", "500ms, PT0.5S", "10m, PT10M", "2h, PT2H", "7d, P7D", "5w,", "-1s,", "s,", "'',"})
    void timesReadAsTheManualSays(String text, Duration expected) {
        assertEquals(Optional.ofNullable(expected), Waiting.parse(text));
    }
}
