package dev.weft.internal.cli.local;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Waits for things that other processes do and that give no signal. */
public final class Waiting {
    private static final long LONGEST_PAUSE_MILLIS = 200;
    private static final Pattern TIME = Pattern.compile("([0-9]{1,5})([a-z]*)");
    private static final Map<String, ChronoUnit> UNITS = Map.of(
            "", ChronoUnit.SECONDS,
            "ms", ChronoUnit.MILLIS,
            "s", ChronoUnit.SECONDS,
            "m", ChronoUnit.MINUTES,
            "h", ChronoUnit.HOURS,
            "d", ChronoUnit.DAYS);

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

    /** Reads a time as the servers do: 500ms, 90s, 10m, 2h or 7d. A bare number counts seconds. */
    public static Optional<Duration> parse(String text) {
        Matcher time = TIME.matcher(text.strip());
        if (!time.matches()) {
            return Optional.empty();
        }
        return Optional.ofNullable(UNITS.get(time.group(2)))
                .map(unit -> Duration.of(Long.parseLong(time.group(1)), unit));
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
