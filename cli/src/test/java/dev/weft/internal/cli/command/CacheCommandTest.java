package dev.weft.internal.cli.command;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.weft.internal.cli.local.Failure;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CacheCommandTest {
    @ParameterizedTest
    @CsvSource({"500M, 500M", "1g, 1G", "1.5G, 1536M", "500 MB, 500M", "2GiB, 2G", "1T, 1024G"})
    void aLimitReadsAsPeopleWriteIt(String typed, String stored) {
        assertEquals(stored, CacheCommand.normalized(typed));
    }

    @ParameterizedTest
    @ValueSource(strings = {"0G", "0.1M", "500", "1,5G", "-1G", "lots"})
    void anUnclearOrEmptyLimitIsRefused(String typed) {
        assertThrows(Failure.class, () -> CacheCommand.normalized(typed));
    }
}
