package dev.weft.internal.gateway;

import io.quarkus.runtime.configuration.MemorySize;
import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import io.smallrye.config.WithName;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/** The settings that only the gateway has. */
@ConfigMapping(prefix = "weft")
public interface GatewaySettings {
    /** The part of the cache that this process keeps in memory. */
    @WithName("cache.memory-size")
    @WithDefault("128M")
    MemorySize cacheMemorySize();

    /** A folder of the operator's own profiles, which requests can name. */
    @WithName("profiles.directory")
    Optional<Path> profilesDirectory();

    /** Blocking calls that are worked on at once. The others wait their turn. */
    @WithName("limits.running-calls")
    @WithDefault("64")
    int runningCalls();

    /** Submitted jobs that this gateway works on at once. */
    @WithName("limits.running-jobs")
    @WithDefault("32")
    int runningJobs();

    /** Unfinished jobs that one tenant may have, over all gateways. */
    @WithName("limits.queued-jobs")
    @WithDefault("10000")
    int queuedJobs();

    /** The time that a job may take when it names none. */
    @WithName("jobs.timeout")
    @WithDefault("24h")
    Duration jobTimeout();

    /** How long a finished job and its result are kept. */
    @WithName("jobs.retention")
    @WithDefault("24h")
    Duration jobRetention();
}
