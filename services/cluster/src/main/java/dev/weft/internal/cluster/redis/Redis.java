package dev.weft.internal.cluster.redis;

import com.google.protobuf.ByteString;
import dev.weft.internal.cluster.Compression;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.server.Admission;
import dev.weft.internal.runtime.store.Seal;
import io.grpc.Status;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.function.Function;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.ConnectionPool;
import redis.clients.jedis.ConnectionPoolConfig;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.exceptions.JedisConnectionException;
import redis.clients.jedis.exceptions.JedisException;
import redis.clients.jedis.util.JedisURIHelper;

/**
 * A pool of connections to one server. After a failure, calls fail at once for a second, and then one of them finds out
 * whether the server is back: a Redis that hangs costs one caller a timeout, not all of them.
 */
public final class Redis implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Redis.class);
    private static final int TIMEOUT_MILLISECONDS = 3000;
    private static final int CONNECTIONS = 32;
    private static final int DEFAULT_PORT = 6379;
    private static final Duration REST = Duration.ofSeconds(1);

    private final HostAndPort address;
    private final ConnectionPool pool;
    private final Counter errors;
    private boolean failing;
    private long restUntil;

    @SuppressWarnings("deprecation") // The newer SslOptions cannot read PEM.
    public Redis(String url, RedisSettings settings, MeterRegistry meters) {
        URI uri = parse(url);
        address = new HostAndPort(uri.getHost(), uri.getPort() < 0 ? DEFAULT_PORT : uri.getPort());
        DefaultJedisClientConfig.Builder client = DefaultJedisClientConfig.builder()
                .timeoutMillis(TIMEOUT_MILLISECONDS)
                .database(JedisURIHelper.getDBIndex(uri))
                .user(settings.username().orElseGet(() -> JedisURIHelper.getUser(uri)))
                .password(settings.password().orElseGet(() -> JedisURIHelper.getPassword(uri)));
        if (JedisURIHelper.isRedisSSLScheme(uri)) {
            SSLParameters checkName = new SSLParameters();
            checkName.setEndpointIdentificationAlgorithm("HTTPS");
            client.ssl(true).sslParameters(checkName);
            settings.caFile().ifPresent(file -> client.sslSocketFactory(trusting(file)));
        }
        ConnectionPoolConfig limits = new ConnectionPoolConfig();
        limits.setMaxTotal(CONNECTIONS);
        limits.setMaxIdle(CONNECTIONS);
        limits.setMaxWait(Duration.ofMillis(TIMEOUT_MILLISECONDS));
        limits.setJmxEnabled(false);
        pool = new ConnectionPool(address, client.build(), limits);
        errors = Counter.builder("weft.redis.errors")
                .description("Commands that Redis refused or did not answer")
                .register(meters);
    }

    /**
     * Runs commands, which must be safe to repeat. Throws {@code RESOURCE_EXHAUSTED} if Redis is full, and otherwise
     * only {@code UNAVAILABLE}.
     */
    <T> T call(Function<Jedis, T> commands) {
        if (isResting()) {
            errors.increment();
            throw Faults.of(Status.UNAVAILABLE, "Redis is out of reach");
        }
        try {
            T result = callOnLiveConnection(commands);
            noteHealth(null);
            return result;
        } catch (JedisException failure) {
            errors.increment();
            if (String.valueOf(failure.getMessage()).startsWith("OOM")) {
                throw Admission.retryLater("Redis is full", REST);
            }
            noteHealth(failure);
            throw Faults.of(Status.UNAVAILABLE, "Redis is out of reach");
        }
    }

    static byte[] bytes(Object text) {
        return text.toString().getBytes(StandardCharsets.UTF_8);
    }

    /** The stored form of a large value: compressed, and sealed with its key. */
    static byte[] pack(String key, ByteString value) {
        return Seal.close(key, Compression.compress(value.toByteArray()));
    }

    static @Nullable ByteString unpack(String key, byte @Nullable [] stored) {
        ByteString compressed = stored == null ? null : Seal.open(key, stored);
        return compressed == null ? null : Compression.expand(compressed);
    }

    @Override
    public void close() {
        pool.close();
    }

    /** The pool's connections do not know that the server has restarted until they are used. */
    private <T> T callOnLiveConnection(Function<Jedis, T> commands) {
        try (Jedis connection = new Jedis(pool.getResource())) {
            return commands.apply(connection);
        } catch (JedisConnectionException broken) {
            pool.clear();
            if (broken.getCause() instanceof SocketTimeoutException) {
                throw broken;
            }
            try (Jedis connection = new Jedis(pool.getResource())) {
                return commands.apply(connection);
            }
        }
    }

    private synchronized boolean isResting() {
        if (!failing) {
            return false;
        }
        if (System.nanoTime() - restUntil < 0) {
            return true;
        }
        restUntil = System.nanoTime() + Duration.ofMillis(TIMEOUT_MILLISECONDS).toNanos();
        return false;
    }

    private synchronized void noteHealth(@Nullable JedisException failure) {
        if (failure != null && !failing) {
            LOG.warnf("Redis at %s is out of reach: %s", address, failure.getMessage());
        } else if (failure == null && failing) {
            LOG.infof("Redis at %s is back", address);
        }
        failing = failure != null;
        restUntil = System.nanoTime() + REST.toNanos();
    }

    /** The URL may hold a password, so it stays out of the message. */
    private static URI parse(String url) {
        if (!url.matches("rediss?://([^/@\\s]*@)?([A-Za-z0-9.-]+|\\[[0-9a-fA-F:]+])(:\\d{1,5})?(/\\d{0,4})?")) {
            throw new IllegalArgumentException("a Redis URL must read redis://host:port or rediss://host:port");
        }
        try {
            return new URI(url);
        } catch (URISyntaxException malformed) {
            throw new IllegalArgumentException("a Redis URL is malformed; give its password in WEFT_REDIS_PASSWORD");
        }
    }

    private static SSLSocketFactory trusting(Path authorities) {
        try (InputStream pem = Files.newInputStream(authorities)) {
            KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
            trusted.load(null, null);
            for (Certificate certificate :
                    CertificateFactory.getInstance("X.509").generateCertificates(pem)) {
                trusted.setCertificateEntry("authority-" + trusted.size(), certificate);
            }
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(trusted);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context.getSocketFactory();
        } catch (IOException | GeneralSecurityException failure) {
            throw new IllegalArgumentException(
                    "cannot read WEFT_REDIS_CA_FILE " + authorities + ": " + failure, failure);
        }
    }
}
