package dev.weft.internal.cli.local;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProcessRecordTest {
    @Test
    void onlyTheProcessThatWasRecordedIsStopped(@TempDir Path folder) throws IOException {
        Process process = new ProcessBuilder("sleep", "60").start();
        new ProcessRecord(process.pid(), "an earlier process with the same id").stop();
        assertTrue(process.isAlive());

        ProcessRecord.of(process.pid()).write(folder.resolve("pid"));
        ProcessRecord record = ProcessRecord.read(folder.resolve("pid")).orElseThrow();
        assertTrue(record.isAlive());
        record.stop();
        assertFalse(record.isAlive());
    }

    @Test
    void aDamagedRecordNamesNoProcess(@TempDir Path folder) throws IOException {
        assertEquals(Optional.empty(), ProcessRecord.read(Files.writeString(folder.resolve("pid"), "x y")));
    }
}
