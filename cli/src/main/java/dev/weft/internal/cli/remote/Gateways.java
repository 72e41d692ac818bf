package dev.weft.internal.cli.remote;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Resident;
import dev.weft.internal.cli.local.Waiting;
import io.grpc.Channel;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The gateways that one set of settings names. Calls take them in turn. A call that finds a gateway unavailable goes on
 * to the next, and when all have failed it backs off and starts again; every call is safe to repeat. A fault of the
 * request is never repeated.
 *
 * <p>Patience is counted from the start of an outage, not of a call: a build rides out a restart, but once the gateways
 * have been gone for long, its remaining files try each of them once and fall back without waiting.
 */
public final class Gateways implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(40);
    private static final Duration PATIENCE_WITH_STRANGERS = Duration.ofSeconds(10);
    private static final Duration LONGEST_RETRYING = Duration.ofMinutes(10);
    private static final Duration OUTAGE_MEMORY = Duration.ofMinutes(5);
    private static final long FIRST_PAUSE_MILLIS = 50;
    private static final long LONGEST_PAUSE_MILLIS = 2000;
    private static final int MOST_RESTARTS = 3;
    private static final Metadata.Key<String> PUSHBACK =
            Metadata.Key.of("grpc-retry-pushback-ms", Metadata.ASCII_STRING_MARSHALLER);

    private final ServerSettings settings;
    private final @Nullable Resident embedded;
    private final List<ManagedChannel> channels;
    private final AtomicInteger turn =
            new AtomicInteger(ThreadLocalRandom.current().nextInt());

    private boolean everAnswered;
    private boolean inOutage;
    private long outageStart;
    private long lastFailure;

    Gateways(ServerSettings settings) {
        this.settings = settings;
        embedded = null;
        channels = settings.addresses().stream()
                .map(address -> Channels.toGateway(address, settings))
                .toList();
    }

    private Gateways(Resident embedded) {
        this.embedded = embedded;
        settings = ServerSettings.EMBEDDED;
        channels = List.of(Channels.toEmbedded(embedded));
    }

    public static Gateways of(ServerSettings settings, Resident embedded) {
        return settings.isEmbedded() ? new Gateways(embedded) : new Gateways(settings);
    }

    /** Makes the call on whichever gateway answers. */
    public <T> T call(Function<Channel, T> call) {
        long start = 0;
        int restarts = 0;
        int first = turn.getAndIncrement();
        for (int round = 1; ; round++) {
            long pause = backOff(round);
            boolean busy = false;
            Status last = Status.UNAVAILABLE;
            for (int i = 0; i < channels.size(); i++) {
                try {
                    T answer = call.apply(channels.get(Math.floorMod(first + i, channels.size())));
                    noteAnswer();
                    return answer;
                } catch (StatusRuntimeException e) {
                    last = e.getStatus();
                    OptionalLong pushback = pushback(e);
                    if (pushback.isEmpty() && !isPassing(last)) {
                        throw failure(last);
                    }
                    busy |= pushback.isPresent();
                    pause = Math.max(pause, pushback.orElse(0));
                }
            }
            start = round == 1 ? System.nanoTime() : start;
            boolean lost = !busy && (embedded != null ? ++restarts > MOST_RESTARTS : isHopeless());
            if (lost || since(start).compareTo(LONGEST_RETRYING) > 0) {
                throw Failure.unavailable("cannot get an answer from " + settings + ": " + describe(last));
            }
            if (embedded != null && !busy) {
                embedded.start();
            } else {
                Waiting.pause(Duration.ofMillis(pause));
            }
            channels.forEach(Gateways::reconnect);
        }
    }

    /** Makes the call once on each gateway, and returns the answers of those that gave one, by address. */
    public <T> Map<String, T> callEach(Function<Channel, T> call, Consumer<String> complaints) {
        Map<String, T> answers = new LinkedHashMap<>();
        for (int i = 0; i < channels.size(); i++) {
            String name = embedded != null ? "embedded" : settings.addresses().get(i);
            try {
                answers.put(name, call.apply(channels.get(i)));
            } catch (StatusRuntimeException e) {
                if (!isPassing(e.getStatus())) {
                    throw failure(e.getStatus());
                }
                complaints.accept(name + ": " + describe(e.getStatus()));
            }
        }
        return answers;
    }

    /** Calls in progress finish. */
    @Override
    public void close() {
        channels.forEach(ManagedChannel::shutdown);
    }

    /** A channel that has failed would refuse new calls until its own, slower back-off had reconnected it. */
    private static void reconnect(ManagedChannel channel) {
        if (channel.getState(false) == ConnectivityState.TRANSIENT_FAILURE) {
            channel.enterIdle();
        }
    }

    private static long backOff(int round) {
        long ceiling = Math.min(LONGEST_PAUSE_MILLIS, FIRST_PAUSE_MILLIS << Math.min(round, 10));
        return ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling);
    }

    private static OptionalLong pushback(StatusRuntimeException e) {
        Metadata trailers = e.getTrailers();
        String value = trailers == null ? null : trailers.get(PUSHBACK);
        return e.getStatus().getCode() == Status.Code.RESOURCE_EXHAUSTED && value != null && value.matches("\\d{1,5}")
                ? OptionalLong.of(Long.parseLong(value))
                : OptionalLong.empty();
    }

    /** A gateway that dies in a call may show as a cancelled stream or a broken connection. */
    private static boolean isPassing(Status status) {
        boolean broken = false;
        for (Throwable cause = status.getCause(); cause != null; cause = cause.getCause()) {
            if (cause instanceof CertificateException) {
                return false;
            }
            broken |= cause instanceof IOException;
        }
        return broken || status.getCode() == Status.Code.UNAVAILABLE || status.getCode() == Status.Code.CANCELLED;
    }

    private Failure failure(Status status) {
        String text = describe(status);
        return switch (status.getCode()) {
            case INVALID_ARGUMENT, NOT_FOUND, ALREADY_EXISTS, FAILED_PRECONDITION -> Failure.input(text);
            case UNAUTHENTICATED, PERMISSION_DENIED -> Failure.fault(settings + " refused WEFT_TOKEN: " + text);
            case UNAVAILABLE -> Failure.fault("cannot trust " + settings + " (see WEFT_SERVER_CA_FILE): " + text);
            case RESOURCE_EXHAUSTED -> Failure.unsupported(text);
            default -> Failure.unavailable(settings + " failed with " + status.getCode() + ": " + text);
        };
    }

    private static String describe(Status status) {
        Throwable cause = status.getCause();
        String reason = cause == null ? status.getDescription() : cause.getMessage();
        return Objects.requireNonNullElse(reason, status.getCode().name());
    }

    private synchronized void noteAnswer() {
        everAnswered = true;
        inOutage = false;
    }

    private synchronized boolean isHopeless() {
        if (!inOutage || since(lastFailure).compareTo(OUTAGE_MEMORY) > 0) {
            inOutage = true;
            outageStart = System.nanoTime();
        }
        lastFailure = System.nanoTime();
        Duration patience = settings.patience().orElse(everAnswered ? PATIENCE : PATIENCE_WITH_STRANGERS);
        return since(outageStart).compareTo(patience) >= 0;
    }

    private static Duration since(long nanoTime) {
        return Duration.ofNanos(System.nanoTime() - nanoTime);
    }
}
