package dev.weft.internal.cluster;

import dev.weft.internal.cluster.redis.Redis;
import dev.weft.internal.cluster.redis.RedisSettings;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import redis.clients.jedis.Jedis;

/** A real Redis on loopback, set up as the manual asks. With a certificate, it wants TLS and a password. */
final class RedisServer implements AutoCloseable {
    final ServerProcess process;

    /** What a service needs to reach it. */
    final Map<String, String> environment = new HashMap<>();

    private final int port = ServerProcess.freePort();

    RedisServer(Path folder, SelfSigned certificate) {
        List<String> command = new ArrayList<>(List.of("redis-server", "--bind", ServerProcess.LOOPBACK, "--save", ""));
        command.addAll(List.of("--appendonly", "yes", "--maxmemory", "256mb", "--maxmemory-policy", "volatile-lru"));
        if (certificate == null) {
            command.addAll(List.of("--port", "" + port));
            environment.put("WEFT_REDIS_URL", "redis://127.0.0.1:" + port);
        } else {
            command.addAll(List.of("--port", "0", "--tls-port", "" + port, "--tls-auth-clients", "no"));
            command.addAll(
                    List.of("--tls-cert-file", "" + certificate.file(), "--tls-key-file", "" + certificate.key()));
            command.addAll(List.of("--requirepass", Backbone.PASSWORD));
            environment.put("WEFT_REDIS_URL", "rediss://127.0.0.1:" + port);
            environment.put("WEFT_REDIS_CA_FILE", certificate.file().toString());
            environment.put("WEFT_REDIS_PASSWORD", Backbone.PASSWORD);
        }
        process = new ServerProcess(folder.resolve("redis.log"), command, Map.of());
        process.awaitWhileAlive(() -> process.log().contains("Ready to accept connections"));
    }

    Redis connect() {
        RedisSettings settings = Backbone.settings(RedisSettings.class, environment);
        return new Redis(settings.url(), settings, new SimpleMeterRegistry());
    }

    Jedis plainClient() {
        return new Jedis(ServerProcess.LOOPBACK, port);
    }

    @Override
    public void close() {
        process.close();
    }
}
