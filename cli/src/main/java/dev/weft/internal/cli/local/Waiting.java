package dev.weft.internal.cli.local;

import java.time.Duration;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** Waits for things that other processes do and that give no signal. */
public final class Waiting {
    private static final long LONGEST_PAUSE_MILLIS = 200;

    private Waiting() {}

    /** Returns whether the condition came true in time. The longer it takes, the less often it is asked. */
    public static boolean until(Duration limit, BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            Duration waited = Duration.ofNanos(System.nanoTime() - start);
            if (waited.compareTo(limit) > 0) {
                return false;
            }
            pause(Duration.ofMillis(Math.min(LONGEST_PAUSE_MILLIS, 5 + waited.toMillis() / 100)));
        }
        return true;
    }

    /** Reads a time such as 90, 90s, 10m or 2h. */
    public static Optional<Duration> parse(String text) {
        return text.matches("[0-9]{1,6}[smh]?")
                ? Optional.of(Duration.parse("PT" + (text.matches("[0-9]+") ? text + "s" : text)))
                : Optional.empty();
    }

    public static void pause(Duration time) {
        try {
            Thread.sleep(time.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw Failure.fault("interrupted");
        }
    }
}
