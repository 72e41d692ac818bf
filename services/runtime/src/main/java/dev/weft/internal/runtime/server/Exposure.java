package dev.weft.internal.runtime.server;

import dev.weft.internal.runtime.ServiceSettings;
import io.quarkus.grpc.GlobalInterceptor;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.runtime.configuration.ConfigurationException;
import io.quarkus.vertx.http.HttpServerOptionsCustomizer;
import io.vertx.core.http.ClientAuth;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemTrustOptions;
import jakarta.annotation.Priority;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;

/** Refuses, before anything listens, to start a server that strangers could use; and asks clients for certificates. */
@Singleton
final class Exposure implements HttpServerOptionsCustomizer {
    private final ServiceSettings settings;

    Exposure(ServiceSettings settings) {
        this.settings = settings;
    }

    /** Asks for the authentication too, so that a broken file of tokens stops the start. */
    void check(@Observes @Priority(1) StartupEvent event, @GlobalInterceptor Authentication authentication)
            throws IOException {
        ServiceSettings.Tls tls = settings.tls();
        require(
                tls.certificateFile().isPresent() == tls.keyFile().isPresent(),
                "WEFT_TLS_CERTIFICATE_FILE and WEFT_TLS_KEY_FILE must be set together");
        require(
                tls.clientCaFile().isEmpty() || tls.certificateFile().isPresent(),
                "WEFT_TLS_CLIENT_CA_FILE needs WEFT_TLS_CERTIFICATE_FILE and WEFT_TLS_KEY_FILE");
        Optional<Path> socket = settings.listen().socket();
        if (socket.isPresent()) {
            Path folder = Objects.requireNonNull(socket.get().toAbsolutePath().getParent());
            require(
                    PosixFilePermissions.toString(Files.getPosixFilePermissions(folder))
                            .endsWith("------"),
                    "other users can reach " + folder + "; WEFT_LISTEN_SOCKET needs a folder of mode 700");
            return;
        }
        String host = settings.listen().host();
        require(
                settings.auth().tokensFile().isPresent()
                        || tls.clientCaFile().isPresent()
                        || settings.auth().allowAnonymous()
                        || Arrays.stream(InetAddress.getAllByName(host)).allMatch(InetAddress::isLoopbackAddress),
                "refusing to listen on " + host + " without authentication: set WEFT_AUTH_TOKENS_FILE or"
                        + " WEFT_TLS_CLIENT_CA_FILE, or permit it with WEFT_AUTH_ALLOW_ANONYMOUS=true");
    }

    /** Quarkus fixes its own setting for client certificates when the application is built. */
    @Override
    public void customizeHttpsServer(HttpServerOptions options) {
        settings.tls()
                .clientCaFile()
                .ifPresent(authorities -> options.setClientAuth(ClientAuth.REQUIRED)
                        .setTrustOptions(new PemTrustOptions().addCertPath(authorities.toString())));
    }

    private static void require(boolean condition, String message) {
        if (!condition) {
            throw new ConfigurationException(message);
        }
    }
}
