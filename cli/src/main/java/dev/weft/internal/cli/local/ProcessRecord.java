package dev.weft.internal.cli.local;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/**
 * A process that Weft started, known by its id and its birth: the boot and the clock tick in which it began. The system
 * gives an id out again, so an id alone could one day make {@code weft stop} end a stranger.
 */
public record ProcessRecord(long pid, String birth) {
    private static final Duration GRACE = Duration.ofSeconds(30);
    private static final int START_TIME_FIELD = 19;

    public static ProcessRecord of(long pid) {
        return new ProcessRecord(pid, birthOf(pid));
    }

    /** Returns the recorded process, unless the file is missing or damaged. */
    public static Optional<ProcessRecord> read(Path file) {
        try {
            String[] words = Files.readString(file).strip().split(" ", 2);
            return words.length < 2
                    ? Optional.empty()
                    : Optional.of(new ProcessRecord(Long.parseLong(words[0]), words[1]));
        } catch (IOException | NumberFormatException e) {
            return Optional.empty();
        }
    }

    public void write(Path file) throws IOException {
        Home.replace(file, pid + " " + birth + "\n");
    }

    public boolean isAlive() {
        return !birth.isEmpty() && birth.equals(birthOf(pid));
    }

    /** Asks the process to end, and returns at once. */
    public void terminate() {
        if (isAlive()) {
            ProcessHandle.of(pid).ifPresent(ProcessHandle::destroy);
        }
    }

    /** Ends the process and waits until it is gone, killing it if it lingers. */
    public void stop() {
        terminate();
        if (!Waiting.until(GRACE, () -> !isAlive())) {
            ProcessHandle.of(pid).ifPresent(ProcessHandle::destroyForcibly);
            Waiting.until(GRACE, () -> !isAlive());
        }
    }

    /** Returns an empty string if no such process runs. One that has ended but is not yet reaped does not. */
    private static String birthOf(long pid) {
        try {
            String status = Files.readString(Path.of("/proc/" + pid + "/stat"), StandardCharsets.ISO_8859_1);
            String[] fields = status.substring(status.lastIndexOf(')') + 2).split(" ", -1);
            String boot =
                    Files.readString(Path.of("/proc/sys/kernel/random/boot_id")).strip();
            return fields[0].equals("Z") ? "" : boot + "/" + fields[START_TIME_FIELD];
        } catch (IOException e) {
            return "";
        }
    }
}
