package dev.weft.internal.cluster.redis;

import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/** How to reach Redis. */
@ConfigMapping(prefix = "weft.redis")
public interface RedisSettings {
    /** {@code redis://host:port[/database]}, or {@code rediss://} for TLS. */
    String url();

    /** A second server for the cache alone, which then needs no persistence. It takes the same credentials. */
    Optional<String> cacheUrl();

    Optional<String> username();

    Optional<String> password();

    /** The authorities to trust, in PEM. When unset, those of the JDK. */
    Optional<Path> caFile();

    /** How long a cache entry lives after its last use. */
    @WithDefault("7d")
    Duration cacheExpiry();
}
