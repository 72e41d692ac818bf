package dev.weft.internal.runtime.server;

import dev.weft.internal.runtime.queue.Futures;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Keeps each tenant within its limits: a token bucket for its rate of calls, and a bound on the calls and bytes that it
 * has in this process. A tenant may hold no more bytes than are still free, so one alone stops at half and the next
 * always finds room.
 */
public final class Admission {
    private static final Metadata.Key<String> PUSHBACK =
            Metadata.Key.of("grpc-retry-pushback-ms", Metadata.ASCII_STRING_MARSHALLER);
    private static final Duration WAIT_FOR_ROOM = Duration.ofMillis(500);
    private static final int BURST_SECONDS = 2;

    private final int rate;
    private final int mostCalls;
    private final long mostBytes;
    private final MeterRegistry meters;
    private final Map<String, Usage> tenants = new HashMap<>();
    private long heldBytes;

    private static final class Usage {
        double credit = Double.MAX_VALUE;
        long creditedAt = System.nanoTime();
        int calls;
        long bytes;
    }

    public Admission(int rate, int mostCalls, long mostBytes, MeterRegistry meters) {
        this.rate = rate;
        this.mostCalls = mostCalls;
        this.mostBytes = mostBytes;
        this.meters = meters;
        Stream.of("rate", "queue", "jobs", "token").forEach(this::refusals);
    }

    /** Counts a call against its tenant's rate, or throws. */
    synchronized void countCall(String tenant) {
        if (rate <= 0) {
            return;
        }
        Usage usage = usageOf(tenant);
        long now = System.nanoTime();
        usage.credit = Math.min((double) BURST_SECONDS * rate, usage.credit + (now - usage.creditedAt) * 1e-9 * rate);
        usage.creditedAt = now;
        if (usage.credit < 1) {
            Duration wait = Duration.ofMillis(Math.max(100, 1000 / rate));
            throw backOff("rate", "more than " + rate + " calls a second (WEFT_LIMITS_TENANT_RATE)", wait);
        }
        usage.credit--;
    }

    /** Starts some work if there is room for its request, and keeps the room until it completes; or throws. */
    <T> CompletableFuture<T> admit(String tenant, int bytes, Supplier<CompletableFuture<T>> work) {
        reserve(tenant, bytes);
        try {
            CompletableFuture<T> result = work.get();
            Futures.onCompletion(result, () -> charge(tenant, -1, -bytes));
            return result;
        } catch (RuntimeException | Error failure) {
            charge(tenant, -1, -bytes);
            throw failure;
        }
    }

    /** Counts a refusal, and makes its answer. */
    public StatusRuntimeException backOff(String reason, String limit, Duration wait) {
        refusals(reason).increment();
        return retryLater(limit, wait);
    }

    /** Makes the answer that tells a client to try again after a while. */
    public static StatusRuntimeException retryLater(String limit, Duration wait) {
        Metadata trailers = new Metadata();
        trailers.put(PUSHBACK, Long.toString(wait.toMillis()));
        return Status.RESOURCE_EXHAUSTED
                .withDescription(limit + "; try again later")
                .asRuntimeException(trailers);
    }

    Counter refusals(String reason) {
        return Counter.builder("weft.refusals")
                .description("Calls that were turned away")
                .tag("reason", reason)
                .register(meters);
    }

    private synchronized void reserve(String tenant, int bytes) {
        Usage usage = usageOf(tenant);
        if (usage.calls >= mostCalls) {
            throw backOff("queue", mostCalls + " calls are under way (WEFT_LIMITS_QUEUED_CALLS)", WAIT_FOR_ROOM);
        }
        if (heldBytes > 0 && usage.bytes + bytes > mostBytes - heldBytes) {
            throw backOff("queue", "the requests under way fill their memory (WEFT_LIMITS_QUEUED_SIZE)", WAIT_FOR_ROOM);
        }
        charge(tenant, 1, bytes);
    }

    private synchronized void charge(String tenant, int calls, long bytes) {
        Usage usage = usageOf(tenant);
        usage.calls += calls;
        usage.bytes += bytes;
        heldBytes += bytes;
    }

    private Usage usageOf(String tenant) {
        return tenants.computeIfAbsent(tenant, unused -> new Usage());
    }
}
