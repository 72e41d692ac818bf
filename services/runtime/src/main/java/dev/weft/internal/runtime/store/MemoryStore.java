package dev.weft.internal.runtime.store;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.protobuf.ByteString;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Keeps the most useful entries of a slower store in memory, up to a number of bytes. Writes go through. */
public final class MemoryStore implements Store {
    /** Roughly what the key, the wrappers and the cache's node take. */
    private static final int ENTRY_OVERHEAD = 224;

    private final Cache<String, ByteString> memory;
    private final Store behind;

    public MemoryStore(long capacityBytes, Store behind) {
        this.memory = Caffeine.newBuilder()
                .maximumWeight(capacityBytes)
                .<String, ByteString>weigher((key, value) -> ENTRY_OVERHEAD + value.size())
                .executor(Runnable::run)
                .build();
        this.behind = behind;
    }

    @Override
    public Map<String, ByteString> getAll(Collection<String> keys) {
        Map<String, ByteString> found = new HashMap<>(2 * keys.size());
        List<String> missing = new ArrayList<>();
        for (String key : keys) {
            ByteString value = memory.getIfPresent(key);
            if (value == null) {
                missing.add(key);
            } else {
                found.put(key, value);
            }
        }
        if (!missing.isEmpty()) {
            Map<String, ByteString> loaded = behind.getAll(missing);
            memory.putAll(loaded);
            found.putAll(loaded);
        }
        return found;
    }

    @Override
    public void putAll(Map<String, ByteString> entries) {
        memory.putAll(entries);
        behind.putAll(entries);
    }

    @Override
    public boolean lease(String key, Duration time) {
        return behind.lease(key, time);
    }

    @Override
    public void release(String key) {
        behind.release(key);
    }
}
