package dev.weft.internal.cluster;

import io.grpc.ChannelCredentials;
import io.grpc.TlsChannelCredentials;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The packaged services on a real broker and Redis, with a standalone server beside them to compare with. */
final class Cluster implements AutoCloseable {
    static final List<String> STAGES = List.of("parser", "dataflow", "loop", "scheduler");

    final Backbone backbone;
    final Service standalone;
    final List<Service> services = new ArrayList<>();
    private final Path folder;
    private final Map<String, String> environment;

    /** A secure cluster has mutual TLS everywhere, and the tenants red and blue with tokens that are named for them. */
    Cluster(Path folder, boolean secure, Map<String, String> settings) throws IOException {
        this.folder = folder;
        standalone = new Service(folder, "standalone", Map.of());
        backbone = new Backbone(folder, secure);
        environment = new HashMap<>(backbone.environment);
        if (secure) {
            Path tokens = Files.writeString(folder.resolve("tokens"), "red token-of-red\nblue token-of-blue\n");
            environment.putAll(Map.of(
                    "WEFT_AUTH_TOKENS_FILE", tokens.toString(),
                    "WEFT_TLS_CERTIFICATE_FILE", backbone.certificate.file().toString(),
                    "WEFT_TLS_KEY_FILE", backbone.certificate.key().toString(),
                    "WEFT_TLS_CLIENT_CA_FILE", backbone.certificate.file().toString()));
        }
        environment.putAll(settings);
        add("gateway", Map.of());
        STAGES.forEach(stage -> add(stage, Map.of()));
    }

    Service add(String role, Map<String, String> settings) {
        Map<String, String> own = new HashMap<>(environment);
        own.putAll(settings);
        Service service = new Service(folder, role, own);
        services.add(service);
        return service;
    }

    void remove(Service service) {
        services.remove(service);
        service.close();
    }

    void awaitReady() {
        standalone.awaitReady();
        services.forEach(Service::awaitReady);
    }

    List<Service> all(String role) {
        return services.stream().filter(service -> service.role.equals(role)).toList();
    }

    Service first(String role) {
        return all(role).get(0);
    }

    /** Trusts the cluster, and shows it a certificate unless that is null. */
    ChannelCredentials tls(SelfSigned shown) {
        try {
            TlsChannelCredentials.Builder tls = TlsChannelCredentials.newBuilder()
                    .trustManager(backbone.certificate.file().toFile());
            return (shown == null
                            ? tls
                            : tls.keyManager(shown.file().toFile(), shown.key().toFile()))
                    .build();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    @Override
    public void close() {
        services.forEach(Service::close);
        standalone.close();
        backbone.close();
    }
}
