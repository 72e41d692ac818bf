package dev.weft.internal.cluster;

import io.grpc.InsecureServerCredentials;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.okhttp.OkHttpServerBuilder;
import io.grpc.stub.ServerCalls;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Pattern;

/** Stands in for an OTLP collector on loopback, and keeps what it is sent undecoded. */
final class TraceCollector implements AutoCloseable {
    static final MethodDescriptor.Marshaller<byte[]> BYTES = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(byte[] value) {
            return new ByteArrayInputStream(value);
        }

        @Override
        public byte[] parse(InputStream stream) {
            try {
                return stream.readAllBytes();
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        }
    };

    private static final String SERVICE = "opentelemetry.proto.collector.trace.v1.TraceService";

    private final List<String> exports = new CopyOnWriteArrayList<>();
    private final Server server;

    TraceCollector() throws IOException {
        ServerServiceDefinition service = ServerServiceDefinition.builder(SERVICE)
                .addMethod(unary(SERVICE + "/Export"), ServerCalls.asyncUnaryCall((request, observer) -> {
                    exports.add(new String(request, StandardCharsets.ISO_8859_1));
                    observer.onNext(new byte[0]);
                    observer.onCompleted();
                }))
                .build();
        server = OkHttpServerBuilder.forPort(
                        new InetSocketAddress(ServerProcess.LOOPBACK, 0), InsecureServerCredentials.create())
                .addService(service)
                .build()
                .start();
    }

    static MethodDescriptor<byte[], byte[]> unary(String fullName) {
        return MethodDescriptor.newBuilder(BYTES, BYTES)
                .setType(MethodDescriptor.MethodType.UNARY)
                .setFullMethodName(fullName)
                .build();
    }

    String endpoint() {
        return "http://127.0.0.1:" + server.getPort();
    }

    /** In a span's encoding the name follows the trace's id, with only two more ids and the flags between them. */
    boolean has(String traceId, String spanName) {
        String id = new String(HexFormat.of().parseHex(traceId), StandardCharsets.ISO_8859_1);
        Pattern span = Pattern.compile(Pattern.quote(id) + ".{0,40}" + Pattern.quote(spanName), Pattern.DOTALL);
        return exports.stream().anyMatch(export -> span.matcher(export).find());
    }

    @Override
    public void close() {
        server.shutdownNow();
    }
}
