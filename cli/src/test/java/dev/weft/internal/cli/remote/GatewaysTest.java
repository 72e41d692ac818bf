package dev.weft.internal.cli.remote;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.cli.local.Failure;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.StatsRequest;
import dev.weft.v1.StatsResponse;
import io.grpc.InsecureServerCredentials;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.okhttp.OkHttpServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules for retries, against gRPC servers on loopback that fail as each test tells them to. */
class GatewaysTest {
    private final List<Server> servers = new ArrayList<>();
    private final AtomicInteger calls = new AtomicInteger();

    @AfterEach
    void stopServers() {
        servers.forEach(Server::shutdownNow);
    }

    /** Starts a gateway whose first calls fail, and returns its address. */
    private String gateway(int failures, StatusRuntimeException failure) throws IOException {
        AtomicInteger left = new AtomicInteger(failures);
        Server server = OkHttpServerBuilder.forPort(
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), InsecureServerCredentials.create())
                .addService(new GatewayServiceGrpc.GatewayServiceImplBase() {
                    @Override
                    public void stats(StatsRequest request, StreamObserver<StatsResponse> response) {
                        calls.incrementAndGet();
                        if (left.getAndDecrement() > 0) {
                            response.onError(failure);
                        } else {
                            response.onNext(StatsResponse.newBuilder()
                                    .setCompilerBuild("answer")
                                    .build());
                            response.onCompleted();
                        }
                    }
                })
                .build()
                .start();
        servers.add(server);
        return "127.0.0.1:" + server.getPort();
    }

    private static Gateways connect(String addresses, String patience) {
        Map<String, String> environment = Map.of("WEFT_SERVER", addresses, "WEFT_RETRY_TIMEOUT", patience);
        return new Gateways(ServerSettings.of(environment, name -> new byte[0]));
    }

    private static String ask(Gateways gateways) {
        return gateways.call(
                        channel -> GatewayServiceGrpc.newBlockingStub(channel).stats(StatsRequest.getDefaultInstance()))
                .getCompilerBuild();
    }

    @Test
    void anUnavailableGatewayIsTriedAgain() throws IOException {
        try (Gateways gateways = connect(gateway(2, Status.UNAVAILABLE.asRuntimeException()), "1m")) {
            assertEquals("answer", ask(gateways));
            assertEquals(3, calls.get());
        }
    }

    @Test
    void anotherGatewayStandsInAtOnce() throws IOException {
        StatusRuntimeException down = Status.UNAVAILABLE.asRuntimeException();
        try (Gateways gateways = connect(gateway(100, down) + "," + gateway(0, down), "0")) {
            assertEquals(List.of("answer", "answer"), List.of(ask(gateways), ask(gateways)));
        }
    }

    @Test
    void aBusyGatewayIsWaitedForBeyondThePatience() throws IOException {
        Metadata trailers = new Metadata();
        trailers.put(Metadata.Key.of("grpc-retry-pushback-ms", Metadata.ASCII_STRING_MARSHALLER), "10");
        try (Gateways gateways = connect(gateway(2, Status.RESOURCE_EXHAUSTED.asRuntimeException(trailers)), "0")) {
            assertEquals("answer", ask(gateways));
        }
    }

    @Test
    void afterALongOutageACallFailsWithoutWaiting() throws IOException {
        try (Gateways gateways = connect(gateway(100, Status.UNAVAILABLE.asRuntimeException()), "1s")) {
            assertEquals(
                    Failure.Kind.UNAVAILABLE,
                    assertThrows(Failure.class, () -> ask(gateways)).kind());
            calls.set(0);
            assertThrows(Failure.class, () -> ask(gateways));
            assertEquals(1, calls.get());
        }
    }

    @ParameterizedTest
    @CsvSource({
        "INVALID_ARGUMENT, INPUT",
        "UNAUTHENTICATED, FAULT",
        "RESOURCE_EXHAUSTED, UNSUPPORTED",
        "INTERNAL, UNAVAILABLE"
    })
    void aLastingFaultIsNotRepeated(Status.Code code, Failure.Kind kind) throws IOException {
        try (Gateways gateways = connect(gateway(1, code.toStatus().asRuntimeException()), "1m")) {
            assertEquals(kind, assertThrows(Failure.class, () -> ask(gateways)).kind());
            assertEquals(1, calls.get());
        }
    }

    @Test
    void aTokenLeavesThisMachineOnlyUnderTlsUnlessTheUserSaysOtherwise() {
        ServerSettings settings = ServerSettings.of(Map.of("WEFT_SERVER", "a:1", "WEFT_TOKEN", "secret"), name -> null);
        assertTrue(settings.usesTls("gateway.example"));
        assertTrue(settings.usesTls("127.0.0.1.example"));
        assertFalse(settings.usesTls("127.0.0.1"));
        assertFalse(settings.toString().contains("secret"));
    }
}
