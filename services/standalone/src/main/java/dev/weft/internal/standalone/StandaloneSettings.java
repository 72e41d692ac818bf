package dev.weft.internal.standalone;

import io.quarkus.runtime.configuration.MemorySize;
import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import io.smallrye.config.WithName;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/** The settings that only the standalone server has. */
@ConfigMapping(prefix = "weft")
public interface StandaloneSettings {
    /** The folder of the cache and the jobs. One server uses it at a time. */
    Path home();

    /** The most that the cache takes on disk. */
    @WithName("cache.disk-size")
    @WithDefault("2G")
    MemorySize cacheDiskSize();

    /** The server exits after this long with no call and no unfinished job. When unset, it never does. */
    Optional<Duration> idleTimeout();
}
