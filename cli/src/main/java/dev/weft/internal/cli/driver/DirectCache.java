package dev.weft.internal.cli.driver;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.weft.internal.cli.launcher.Caller;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Direct mode: the finished product of a compile, object and all, is good for as long as every file that it read is
 * unchanged and every file that it missed is still missing. One exchange with the launcher checks that, so a hit needs
 * no preprocessor, server or assembler.
 */
final class DirectCache {
    private static final long MOST_BYTES = 256 << 20;
    private static final int BYTES_PER_RECORD = 400;

    /** Bounds how long a caller goes on with the code of a gateway or an assembler that has since been upgraded. */
    private static final Duration LIFE = Duration.ofHours(1);

    private final Cache<List<Object>, Entry> entries = Caffeine.newBuilder()
            .maximumWeight(MOST_BYTES)
            .weigher((List<Object> key, Entry entry) -> entry.weight())
            .expireAfterWrite(LIFE)
            .build();

    private record Entry(List<String> paths, List<String> fingerprints, Product product) {
        int weight() {
            int records = paths.size()
                    + product.diagnostics().size()
                    + product.remarks().size();
            return product.output().size() + BYTES_PER_RECORD * records;
        }
    }

    /** The key holds everything but the files on which the product depends. */
    Optional<Product> find(List<Object> key, Caller caller, FileCache files) {
        Entry entry = entries.getIfPresent(key);
        if (entry == null || !entry.fingerprints.equals(fingerprints(files.read(caller, entry.paths)))) {
            return Optional.empty();
        }
        return Optional.of(entry.product);
    }

    void put(List<Object> key, Map<String, FileCache.Version> seen, Product product) {
        if (seen.values().stream().noneMatch(FileCache.Version::isStream)) {
            entries.put(key, new Entry(List.copyOf(seen.keySet()), fingerprints(seen.values()), product));
        }
    }

    private static List<String> fingerprints(Collection<FileCache.Version> versions) {
        return versions.stream().map(FileCache.Version::fingerprint).toList();
    }
}
