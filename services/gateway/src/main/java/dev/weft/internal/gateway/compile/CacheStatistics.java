package dev.weft.internal.gateway.compile;

import com.google.protobuf.Timestamp;
import dev.weft.internal.ir.CompilerBuild;
import dev.weft.internal.runtime.Timestamps;
import dev.weft.v1.CacheCounts;
import dev.weft.v1.StatsResponse;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Counts hits and misses: for each tenant, who sees only its own, and for the operator, who sees only the sums. */
public final class CacheStatistics {
    private final Timestamp startTime = Timestamps.of(Instant.now());
    private final Level files;
    private final Level functions;

    private static final class Level {
        private final Map<String, CacheCounts> byTenant = new ConcurrentHashMap<>();
        private final Counter hitCounter;
        private final Counter missCounter;

        Level(String name, MeterRegistry meters) {
            Counter.Builder lookups = Counter.builder("weft.cache.lookups")
                    .description("Look-ups of files and functions in the cache")
                    .tag("level", name);
            hitCounter = lookups.tag("result", "hit").register(meters);
            missCounter = lookups.tag("result", "miss").register(meters);
        }

        void count(String tenant, int hits, int misses) {
            hitCounter.increment(hits);
            missCounter.increment(misses);
            byTenant.merge(
                    tenant,
                    CacheCounts.newBuilder().setHits(hits).setMisses(misses).build(),
                    (old, more) -> CacheCounts.newBuilder()
                            .setHits(old.getHits() + more.getHits())
                            .setMisses(old.getMisses() + more.getMisses())
                            .build());
        }

        CacheCounts of(String tenant) {
            return byTenant.getOrDefault(tenant, CacheCounts.getDefaultInstance());
        }
    }

    public CacheStatistics(MeterRegistry meters) {
        files = new Level("file", meters);
        functions = new Level("function", meters);
    }

    public StatsResponse of(String tenant) {
        return StatsResponse.newBuilder()
                .setFiles(files.of(tenant))
                .setFunctions(functions.of(tenant))
                .setCompilerBuild(CompilerBuild.id())
                .setStartTime(startTime)
                .build();
    }

    void countFile(String tenant, boolean hit) {
        files.count(tenant, hit ? 1 : 0, hit ? 0 : 1);
    }

    void countFunctions(String tenant, int hits, int misses) {
        functions.count(tenant, hits, misses);
    }
}
