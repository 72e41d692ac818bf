package dev.weft.internal.runtime.server;

import dev.weft.internal.runtime.ServiceSettings;
import java.util.HashMap;
import java.util.Map;

/** Derives the settings of Quarkus's server and log from Weft's. */
public final class ServiceSource extends DerivedSource<ServiceSettings> {
    public ServiceSource() {
        super(ServiceSettings.class);
    }

    @Override
    protected Map<String, String> derive(ServiceSettings settings) {
        ServiceSettings.Listen listen = settings.listen();
        ServiceSettings.Tls tls = settings.tls();
        boolean secure = tls.certificateFile().isPresent() && tls.keyFile().isPresent();
        long requestBytes =
                Math.min(Integer.MAX_VALUE, settings.limits().requestSize().asLongValue());
        Map<String, String> values = new HashMap<>();
        values.put("quarkus.http.host", listen.host());
        values.put("quarkus.http.port", Integer.toString(listen.port()));
        values.put("quarkus.http.ssl-port", Integer.toString(listen.port()));
        values.put("quarkus.http.host-enabled", Boolean.toString(listen.socket().isEmpty()));
        values.put(
                "quarkus.http.domain-socket-enabled",
                Boolean.toString(listen.socket().isPresent()));
        values.put(
                "quarkus.vertx.prefer-native-transport",
                Boolean.toString(listen.socket().isPresent()));
        values.put("quarkus.http.insecure-requests", secure ? "disabled" : "enabled");
        values.put("quarkus.grpc.server.max-inbound-message-size", Long.toString(requestBytes));
        listen.socket().ifPresent(socket -> values.put("quarkus.http.domain-socket", socket.toString()));
        values.put(
                "quarkus.http.ssl.certificate.files",
                secure ? tls.certificateFile().orElseThrow().toString() : "");
        values.put(
                "quarkus.http.ssl.certificate.key-files",
                secure ? tls.keyFile().orElseThrow().toString() : "");
        values.put("quarkus.log.category.\"dev.weft\".level", settings.logLevel());
        return values;
    }
}
