package dev.weft.internal.cli.driver;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.ir.Sha256;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The contents of callers' files. The launcher opens a file on every read, so its permissions always count, and sends
 * the bytes only if their stamp is not the one that is known here.
 */
final class FileCache {
    private static final long MOST_BYTES = 128 << 20;
    private static final int ENTRY_BYTES = 512;

    private final Cache<String, Version> versions = Caffeine.newBuilder()
            .maximumWeight(MOST_BYTES)
            .weigher((String path, Version version) -> ENTRY_BYTES + version.reading.bytes().length)
            .build();

    /**
     * A file as it was at one time.
     *
     * @param fingerprint equal for two readings that no compile could tell apart, failed ones included
     */
    record Version(Caller.Reading reading, String fingerprint) {
        boolean isStream() {
            return reading.stamp().equals(Caller.STREAM);
        }
    }

    List<Version> read(Caller caller, List<String> paths) {
        List<String> keys = paths.stream()
                .map(path -> path.startsWith("/") ? path : caller.folder() + "/" + path)
                .toList();
        Map<String, Version> known = versions.getAllPresent(keys);
        List<String> stamps = keys.stream()
                .map(key -> known.containsKey(key) ? known.get(key).reading.stamp() : "")
                .toList();
        List<Caller.Reading> readings = caller.read(paths, stamps);
        List<Version> result = new ArrayList<>(paths.size());
        for (int i = 0; i < paths.size(); i++) {
            result.add(update(keys.get(i), known.get(keys.get(i)), readings.get(i)));
        }
        return result;
    }

    private Version update(String key, @Nullable Version known, Caller.Reading reading) {
        if (!reading.error().isEmpty()) {
            return new Version(reading, reading.error());
        }
        if (known != null && !reading.stamp().isEmpty() && reading.stamp().equals(known.reading.stamp())) {
            return known;
        }
        String digest = HexFormat.of().formatHex(Sha256.of(reading.bytes()));
        Version version = new Version(reading, reading.identity() + " " + digest);
        if (!version.isStream()) {
            versions.put(key, version);
        }
        return version;
    }
}
