package dev.weft.client;

import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.Optional;

/** The failures in a row of one call. It decides whether to try again, and when. */
final class Outage {
    private static final Duration FIRST_PAUSE = Duration.ofMillis(100);
    private static final int MOST_DOUBLINGS = 5;
    private static final Metadata.Key<String> PUSHBACK =
            Metadata.Key.of("grpc-retry-pushback-ms", Metadata.ASCII_STRING_MARSHALLER);

    private final Duration patience;
    private int failures;
    private Duration waited = Duration.ZERO;

    Outage(Duration patience) {
        this.patience = patience;
    }

    /** Empty if the failure will not pass, or the pauses have used the patience up. */
    Optional<Duration> pauseAfter(StatusRuntimeException failure) {
        Duration backOff = FIRST_PAUSE.multipliedBy(1L << Math.min(failures++, MOST_DOUBLINGS));
        Optional<Duration> pause = failure.getStatus().getCode() == Status.Code.UNAVAILABLE
                ? Optional.of(backOff)
                : pushback(failure).map(asked -> asked.compareTo(backOff) > 0 ? asked : backOff);
        if (pause.isEmpty() || waited.compareTo(patience) >= 0) {
            return Optional.empty();
        }
        waited = waited.plus(pause.get());
        return pause;
    }

    /** The server has answered, so a later failure begins a new outage. */
    void end() {
        failures = 0;
        waited = Duration.ZERO;
    }

    /** A server that is over its limits says how long to wait. For a request that is too large, it does not. */
    private static Optional<Duration> pushback(StatusRuntimeException failure) {
        return Optional.ofNullable(failure.getTrailers())
                .map(trailers -> trailers.get(PUSHBACK))
                .filter(text -> text.matches("[0-9]{1,5}"))
                .map(text -> Duration.ofMillis(Long.parseLong(text)));
    }
}
