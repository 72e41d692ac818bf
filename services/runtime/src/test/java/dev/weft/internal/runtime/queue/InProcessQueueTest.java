package dev.weft.internal.runtime.queue;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.Source;
import io.grpc.Status;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.opentelemetry.api.trace.TracerProvider;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class InProcessQueueTest {
    private final Semaphore entered = new Semaphore(0);
    private final Semaphore released = new Semaphore(0);
    private final InProcessQueue queue = new InProcessQueue(
            new Worker(
                    List.of(new HostedStage(Stage.PARSER, this::parse)),
                    new SimpleMeterRegistry(),
                    TracerProvider.noop().get("test")),
            1);

    @ParameterizedTest
    @CsvSource({"invalid,INVALID_ARGUMENT", "unsupported,UNIMPLEMENTED", "bug,INTERNAL", "overflow,INTERNAL"})
    void aFailureBecomesAStatusAndTheQueueGoesOn(String what, Status.Code expected) {
        Status status = Status.fromThrowable(assertThrows(CompletionException.class, submit(what)::join));
        assertEquals(expected, status.getCode());
        assertTrue(status.getDescription().contains(what));
        assertTrue(status.getDescription().length() < 2100);
        assertEquals(ParseResponse.getDefaultInstance(), submit("fine").join());
    }

    @Test
    void aStageThatRunsOnAfterItsCallerLeftHoldsNobodyUp() {
        CompletableFuture<ParseResponse> stuck = submit("hang");
        entered.acquireUninterruptibly();
        CompletableFuture<ParseResponse> next = submit("fine");
        stuck.cancel(false);
        assertEquals(ParseResponse.getDefaultInstance(), next.join());
        released.release();
    }

    private CompletableFuture<ParseResponse> submit(String name) {
        ParseRequest request = ParseRequest.newBuilder()
                .setSource(Source.newBuilder().setName(name))
                .build();
        return queue.submit(Stage.PARSER, request, Origin.ofCall("tenant"));
    }

    private ParseResponse parse(ParseRequest request) {
        switch (request.getSource().getName()) {
            case "invalid" -> throw new InvalidInputException("invalid ".repeat(10_000));
            case "unsupported" -> throw new UnsupportedException("unsupported");
            case "bug" -> throw new IllegalStateException("bug");
            case "overflow" -> throw new StackOverflowError("overflow");
            case "hang" -> {
                entered.release();
                released.acquireUninterruptibly();
            }
            default -> {}
        }
        return ParseResponse.getDefaultInstance();
    }
}
