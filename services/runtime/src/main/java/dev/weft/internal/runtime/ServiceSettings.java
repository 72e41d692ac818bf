package dev.weft.internal.runtime;

import io.quarkus.runtime.configuration.MemorySize;
import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import io.smallrye.config.WithName;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;

/** The settings of every service. {@code weft.listen.port} is the variable {@code WEFT_LISTEN_PORT}, and so on. */
@ConfigMapping(prefix = "weft")
public interface ServiceSettings {
    Listen listen();

    Tls tls();

    Auth auth();

    Limits limits();

    Workers worker();

    /** How long a service may take, after SIGTERM, to finish the work that it has begun. */
    @WithDefault("25s")
    Duration drainTimeout();

    /** The level of Weft's own log. The libraries stay at INFO, since their details can show tokens and source. */
    @WithName("log.level")
    @WithDefault("INFO")
    String logLevel();

    /** Where the gRPC server listens. */
    interface Listen {
        @WithDefault("127.0.0.1")
        String host();

        @WithDefault("7400")
        int port();

        /** A Unix socket in a private folder, instead of the port. Only the standalone server can use one. */
        Optional<Path> socket();
    }

    /** PEM files. With a certificate and its key, the server speaks only TLS. */
    interface Tls {
        Optional<Path> certificateFile();

        Optional<Path> keyFile();

        /** With this, every client must show a certificate that one of these authorities signed. */
        Optional<Path> clientCaFile();
    }

    /** Who may call. */
    interface Auth {
        /** Lines of a tenant's name and its token. With this, every call but the health check needs a token. */
        Optional<Path> tokensFile();

        /** Permits listening beyond loopback with neither tokens nor client certificates. */
        @WithDefault("false")
        boolean allowAnonymous();
    }

    /** What one process accepts. Past any of these, a call is answered with {@code RESOURCE_EXHAUSTED}. */
    interface Limits {
        @WithDefault("64M")
        MemorySize requestSize();

        /** Calls that one tenant may have waiting or running. */
        @WithDefault("1000")
        int queuedCalls();

        /** The sum of the requests that are waiting or running. One tenant may fill half of what the others leave. */
        @WithDefault("256M")
        MemorySize queuedSize();

        /** Calls a second for each tenant, in bursts of up to twice as many. Zero is no limit. */
        @WithDefault("1000")
        int tenantRate();
    }

    /** The threads that run stages. */
    interface Workers {
        /** One for each core when unset. */
        OptionalInt threads();

        /** A task from the cluster's queue that runs longer is failed, and its worker reports itself dead. */
        @WithDefault("10m")
        Duration taskTimeout();

        default int threadCount() {
            return threads().orElse(Runtime.getRuntime().availableProcessors());
        }
    }
}
