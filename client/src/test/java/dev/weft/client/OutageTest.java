package dev.weft.client;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.grpc.Metadata;
import io.grpc.Status;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class OutageTest {
    private final Outage outage = new Outage(Duration.ofSeconds(1));

    private List<Long> pausesWhileUnavailable() {
        return Stream.generate(() -> outage.pauseAfter(Status.UNAVAILABLE.asRuntimeException()))
                .takeWhile(Optional::isPresent)
                .map(pause -> pause.orElseThrow().toMillis())
                .toList();
    }

    @Test
    void eachOutageGetsTheWholePatience() {
        assertEquals(List.of(100L, 200L, 400L, 800L), pausesWhileUnavailable());
        outage.end();
        assertEquals(List.of(100L, 200L, 400L, 800L), pausesWhileUnavailable());
    }

    @Test
    void aBusyServerIsWaitedForAsLongAsItAsks() {
        Metadata trailers = new Metadata();
        trailers.put(Metadata.Key.of("grpc-retry-pushback-ms", Metadata.ASCII_STRING_MARSHALLER), "750");
        assertEquals(
                Optional.of(Duration.ofMillis(750)),
                outage.pauseAfter(Status.RESOURCE_EXHAUSTED.asRuntimeException(trailers)));
    }

    @Test
    void aFaultOfTheRequestIsNotRepeated() {
        for (Status status : List.of(Status.RESOURCE_EXHAUSTED, Status.INVALID_ARGUMENT, Status.UNAUTHENTICATED)) {
            assertEquals(Optional.empty(), outage.pauseAfter(status.asRuntimeException()), status::toString);
        }
    }
}
