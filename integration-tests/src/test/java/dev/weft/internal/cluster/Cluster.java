package dev.weft.internal.cluster;

import io.grpc.ChannelCredentials;
import io.grpc.TlsChannelCredentials;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The packaged services on a real broker and Redis, with a standalone server beside them to compare with. */
final class Cluster implements AutoCloseable {
    static final List<String> STAGES = List.of("parser", "dataflow", "loop", "scheduler");

    final Backbone backbone;
    final Service standalone;
    final List<Service> services = new ArrayList<>();
    private final Path folder;
    private final Function<String, Map<String, String>> environments;

    /** Takes over the backbone. The function gives the variables for a new process of a role. */
    Cluster(Path folder, Backbone backbone, Function<String, Map<String, String>> environments) {
        this.folder = folder;
        this.backbone = backbone;
        this.environments = environments;
        standalone = new Service(folder, "standalone", Map.of());
        add("gateway", Map.of());
        STAGES.forEach(stage -> add(stage, Map.of()));
    }

    Service add(String role, Map<String, String> settings) {
        Map<String, String> own = new HashMap<>(environments.apply(role));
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
