package dev.weft.internal.cluster;

import dev.weft.internal.runtime.server.DerivedSource;
import io.smallrye.config.EnvConfigSource;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;

/** A real broker and a real Redis on loopback; when secure, both behind TLS and a password. */
final class Backbone implements AutoCloseable {
    static final String PASSWORD = "pass-word-\"\\,$$-${x}";

    final SelfSigned certificate;
    final ServerProcess kafka;
    final RedisServer redis;

    /** Where the two are. The chart gives the services the rest of what a secure backbone asks for. */
    final Map<String, String> environment = new HashMap<>();

    private final int kafkaPort = ServerProcess.freePort();

    Backbone(Path folder, boolean secure) throws IOException {
        certificate = SelfSigned.create(folder, "weft");
        environment.put("WEFT_KAFKA_SERVERS", "127.0.0.1:" + kafkaPort);
        kafka = startKafka(folder, secure);
        redis = new RedisServer(folder, secure ? certificate : null);
        environment.putAll(redis.environment);
        kafka.awaitPort(kafkaPort);
    }

    /** Reads settings from variables, as a service does. */
    static <T> T settings(Class<T> type, Map<String, String> environment) {
        return DerivedSource.read(type, new EnvConfigSource(environment, 300));
    }

    /** The properties of a plain Kafka client, for a backbone that is not secure. */
    Map<String, Object> kafkaClient() {
        return Map.of("bootstrap.servers", "127.0.0.1:" + kafkaPort);
    }

    @Override
    public void close() {
        kafka.close();
        redis.close();
    }

    private ServerProcess startKafka(Path folder, boolean secure) throws IOException {
        int controllerPort = ServerProcess.freePort();
        Properties more = new Properties();
        if (secure) {
            more.put(
                    "listeners",
                    "CLIENT://127.0.0.1:%d,INTERNAL://127.0.0.1:%d,CONTROLLER://127.0.0.1:%d"
                            .formatted(kafkaPort, ServerProcess.freePort(), controllerPort));
            more.put("listener.security.protocol.map", "CLIENT:SASL_SSL,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT");
            more.put("listener.name.client.sasl.enabled.mechanisms", "PLAIN");
            more.put(
                    "listener.name.client.plain.sasl.jaas.config",
                    "org.apache.kafka.common.security.plain.PlainLoginModule required user_weft=\"%s\";"
                            .formatted(PASSWORD.replace("\\", "\\\\").replace("\"", "\\\"")));
            more.put("listener.name.client.ssl.client.auth", "required");
            more.put("ssl.keystore.type", "PEM");
            more.put("ssl.keystore.key", Files.readString(certificate.key()));
            more.put("ssl.keystore.certificate.chain", Files.readString(certificate.file()));
            more.put("ssl.truststore.type", "PEM");
            more.put("ssl.truststore.location", certificate.file().toString());
        }
        try (Writer file = Files.newBufferedWriter(folder.resolve("kafka.properties"))) {
            more.store(file, null);
        }
        String jar = ServerProcess.ROOT
                .resolve("services/broker/target/weft-broker.jar")
                .toString();
        return new ServerProcess(
                folder.resolve("kafka.log"),
                ServerProcess.java("-jar", jar, "kafka", "" + kafkaPort, "" + controllerPort, "kafka.properties"),
                Map.of());
    }
}
