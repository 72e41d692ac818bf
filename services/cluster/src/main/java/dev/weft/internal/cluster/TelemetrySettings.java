package dev.weft.internal.cluster;

import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import io.smallrye.config.WithName;
import java.util.Optional;

/** How a service in a cluster shows what it does. */
@ConfigMapping(prefix = "weft")
public interface TelemetrySettings {
    /** The address of the probes and metrics, which are plain HTTP. When unset, that of the gRPC server. */
    @WithName("management.host")
    Optional<String> managementHost();

    @WithName("management.port")
    @WithDefault("9400")
    int managementPort();

    /** An OTLP collector's gRPC address, as a URL. When unset, no traces are made. */
    @WithName("traces.endpoint")
    Optional<String> tracesEndpoint();

    /** The share of calls that are traced, of those whose caller has not decided. */
    @WithName("traces.ratio")
    @WithDefault("1.0")
    double tracesRatio();

    /** Whether each line of the log is a JSON object. */
    @WithName("log.json")
    @WithDefault("true")
    boolean jsonLog();

    /** The services say once that the broker is gone; at WARN, Kafka's clients say so many times a second. */
    @WithName("log.kafka-level")
    @WithDefault("ERROR")
    String kafkaLogLevel();
}
