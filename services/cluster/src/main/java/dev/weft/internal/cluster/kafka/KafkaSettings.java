package dev.weft.internal.cluster.kafka;

import io.quarkus.runtime.configuration.MemorySize;
import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/** How to reach Kafka, and how to use it. */
@ConfigMapping(prefix = "weft.kafka")
public interface KafkaSettings {
    /** Brokers to start from, as {@code host:port[,host:port]}. */
    String servers();

    /** {@code PLAINTEXT}, {@code SSL}, {@code SASL_PLAINTEXT} or {@code SASL_SSL}. */
    @WithDefault("PLAINTEXT")
    String securityProtocol();

    /** The authorities to trust, in PEM. When unset, those of the JDK. */
    Optional<Path> caFile();

    /** A certificate to show the brokers, in PEM. */
    Optional<Path> certificateFile();

    /** Its key, in PEM and PKCS #8. */
    Optional<Path> keyFile();

    /** {@code PLAIN}, {@code SCRAM-SHA-256} or {@code SCRAM-SHA-512}. */
    @WithDefault("PLAIN")
    String saslMechanism();

    Optional<String> username();

    Optional<String> password();

    /** Further properties for all of Kafka's clients. They override those that the settings above make. */
    Optional<Path> propertiesFile();

    /** What the names of topics and share groups begin with. */
    @WithDefault("weft")
    String prefix();

    /** The partitions of a stage's topic, when it is made. Any number of workers can share one. */
    @WithDefault("1")
    int partitions();

    /** The replication of the topics, when they are made. When unset, the broker's default. */
    Optional<Short> replicationFactor();

    /** A message that is larger than this, compressed, travels through Redis. */
    @WithDefault("4M")
    MemorySize messageSize();

    /** How long the broker waits for a silent worker before it hands the task on. Brokers refuse less by default. */
    @WithDefault("15s")
    Duration lockDuration();

    /** How long a task waits for a broker, a worker of its build, or Redis, before it fails as unavailable. */
    @WithDefault("30s")
    Duration outageTimeout();

    /** How many workers one task may kill, running alone, before it is given up. */
    @WithDefault("3")
    int attempts();
}
