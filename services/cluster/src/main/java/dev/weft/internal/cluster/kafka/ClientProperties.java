package dev.weft.internal.cluster.kafka;

import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;

/** The properties that all of Kafka's clients share: where the brokers are, and how to be let in. */
final class ClientProperties {
    private ClientProperties() {}

    static Map<String, Object> of(KafkaSettings settings) throws IOException {
        Map<String, Object> properties = new HashMap<>();
        properties.put("bootstrap.servers", settings.servers());
        properties.put("security.protocol", settings.securityProtocol());
        properties.put("reconnect.backoff.max.ms", 500);
        properties.put("enable.metrics.push", false);
        if (settings.caFile().isPresent()) {
            properties.put("ssl.truststore.type", "PEM");
            properties.put("ssl.truststore.location", settings.caFile().get().toString());
        }
        requireBothOrNeither(settings.certificateFile(), settings.keyFile(), "CERTIFICATE_FILE", "KEY_FILE");
        if (settings.certificateFile().isPresent()) {
            properties.put("ssl.keystore.type", "PEM");
            properties.put(
                    "ssl.keystore.certificate.chain",
                    Files.readString(settings.certificateFile().get()));
            properties.put(
                    "ssl.keystore.key", Files.readString(settings.keyFile().orElseThrow()));
        }
        requireBothOrNeither(settings.username(), settings.password(), "USERNAME", "PASSWORD");
        if (settings.username().isPresent()) {
            String module =
                    settings.saslMechanism().startsWith("SCRAM") ? "scram.ScramLoginModule" : "plain.PlainLoginModule";
            properties.put("sasl.mechanism", settings.saslMechanism());
            properties.put(
                    "sasl.jaas.config",
                    "org.apache.kafka.common.security.%s required username=%s password=%s;"
                            .formatted(
                                    module,
                                    quote(settings.username().get()),
                                    quote(settings.password().orElseThrow())));
        }
        if (settings.propertiesFile().isPresent()) {
            Properties more = new Properties();
            try (Reader reader =
                    Files.newBufferedReader(settings.propertiesFile().get())) {
                more.load(reader);
            }
            more.forEach((name, value) -> properties.put(name.toString(), value));
        }
        return properties;
    }

    private static void requireBothOrNeither(
            Optional<?> first, Optional<?> second, String firstName, String secondName) {
        if (first.isPresent() != second.isPresent()) {
            throw new IllegalArgumentException(
                    "WEFT_KAFKA_" + firstName + " and WEFT_KAFKA_" + secondName + " must be set together");
        }
    }

    private static String quote(String text) {
        return '"'
                + text.replace("\\", "\\\\")
                        .replace("\"", "\\\"")
                        .replace("\n", "\\n")
                        .replace("\r", "\\r")
                + '"';
    }
}
