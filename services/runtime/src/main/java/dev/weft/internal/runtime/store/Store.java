package dev.weft.internal.runtime.store;

import com.google.protobuf.ByteString;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Values by key, where a key determines its value. No method fails: an entry that is damaged, evicted or out of reach
 * is missing. Keys are those of {@link KeyDigest}.
 */
public interface Store extends AutoCloseable {
    /** Returns the entries that were found. */
    Map<String, ByteString> getAll(Collection<String> keys);

    void putAll(Map<String, ByteString> entries);

    default @Nullable ByteString get(String key) {
        return getAll(List.of(key)).get(key);
    }

    default void put(String key, ByteString value) {
        putAll(Map.of(key, value));
    }

    /**
     * Takes or extends the right to compute a key's value, unless another process holds it. A lease only saves work, so
     * a store that is private, or out of reach, grants every one.
     */
    default boolean lease(String key, Duration time) {
        return true;
    }

    /** Gives up this process's lease on a key, if it has one. */
    default void release(String key) {}

    /** Completes the writes that are under way. */
    @Override
    default void close() {}
}
