package dev.weft.internal.c.pp;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Tokenized headers, kept between runs. An entry is used only if the file's bytes are the same. Thread-safe. */
public final class HeaderCache {
    private static final long CAPACITY_BYTES = 64 << 20;

    private record Key(String path, LexedFile.Syntax syntax) {}

    private final Map<Key, LexedFile> leastRecentFirst = new LinkedHashMap<>(256, 0.75f, true);
    private long bytes;

    LexedFile lex(String path, byte[] content, LexedFile.Syntax syntax) {
        Key key = new Key(path, syntax);
        LexedFile file = find(key);
        if (file == null || !file.hasContent(content)) {
            file = new LexedFile(content, syntax);
            keep(key, file);
        }
        return file;
    }

    private synchronized @Nullable LexedFile find(Key key) {
        return leastRecentFirst.get(key);
    }

    private synchronized void keep(Key key, LexedFile file) {
        LexedFile replaced = leastRecentFirst.put(key, file);
        bytes += file.footprint() - (replaced == null ? 0 : replaced.footprint());
        Iterator<LexedFile> oldest = leastRecentFirst.values().iterator();
        while (bytes > CAPACITY_BYTES) {
            bytes -= oldest.next().footprint();
            oldest.remove();
        }
    }
}
