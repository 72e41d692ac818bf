package dev.weft.internal.cluster;

import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.ClientInterceptors;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.okhttp.OkHttpChannelBuilder;
import io.grpc.stub.MetadataUtils;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** One of the packaged applications as a process, and a client's ways to reach it. */
final class Service implements AutoCloseable {
    private static final HttpClient HTTP = HttpClient.newHttpClient();
    private static final AtomicInteger COUNT = new AtomicInteger();

    final String role;
    final int port;
    final ServerProcess process;
    private final int managementPort;
    private final List<ManagedChannel> channels = new CopyOnWriteArrayList<>();

    /** The role is a folder under services/. */
    Service(Path folder, String role, Map<String, String> settings) {
        this.role = role;
        String name = role + "-" + COUNT.incrementAndGet();
        Map<String, String> environment = new HashMap<>(Map.of(
                "WEFT_HOME", folder.resolve(name).toString(),
                "WEFT_LISTEN_PORT", "" + ServerProcess.freePort(),
                "WEFT_MANAGEMENT_PORT", "" + ServerProcess.freePort()));
        environment.putAll(settings);
        port = Integer.parseInt(environment.get("WEFT_LISTEN_PORT"));
        managementPort = Integer.parseInt(environment.get("WEFT_MANAGEMENT_PORT"));
        Path jar = ServerProcess.ROOT.resolve("services/" + role + "/target/quarkus-app/quarkus-run.jar");
        process = new ServerProcess(
                folder.resolve(name + ".log"), ServerProcess.java("-jar", jar.toString()), environment);
    }

    Service awaitReady() {
        process.awaitPort(port);
        if (!role.equals("standalone")) {
            process.awaitWhileAlive(() -> management("/q/health/ready") != null);
        }
        return this;
    }

    ManagedChannel channel(ChannelCredentials credentials) {
        ManagedChannel channel = OkHttpChannelBuilder.forAddress(ServerProcess.LOOPBACK, port, credentials)
                .maxInboundMessageSize(Integer.MAX_VALUE)
                .build();
        channels.add(channel);
        return channel;
    }

    ManagedChannel channel() {
        return channel(InsecureChannelCredentials.create());
    }

    static Channel withToken(Channel channel, String token) {
        Metadata headers = new Metadata();
        headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + token);
        return ClientInterceptors.intercept(channel, MetadataUtils.newAttachHeadersInterceptor(headers));
    }

    /** Returns a page of the management port, or null unless its status is 200. */
    String management(String path) {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + managementPort + path))
                .version(HttpClient.Version.HTTP_1_1)
                .build();
        return HTTP.sendAsync(request, HttpResponse.BodyHandlers.ofString())
                .handle((response, failure) -> failure == null && response.statusCode() == 200 ? response.body() : null)
                .join();
    }

    /** Sums the series of a metric that have all the given labels, such as {@code stage="loop"}. */
    double metric(String name, String... labels) {
        return Objects.requireNonNull(management("/q/metrics"), process::log)
                .lines()
                .filter(line -> line.startsWith(name + "{") || line.startsWith(name + " "))
                .filter(line -> Arrays.stream(labels).allMatch(line::contains))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
                .sum();
    }

    @Override
    public void close() {
        channels.forEach(ManagedChannel::shutdownNow);
        process.close();
    }
}
