package dev.weft.internal.runtime.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of a value: four bytes that name the format and its version, a CRC-32C of key and value, and the
 * value. The key is in the checksum, so an entry that was moved under another key counts as damaged.
 */
public final class Seal {
    private static final int FORMAT = 'W' << 24 | 'F' << 16 | 'T' << 8 | 1;
    private static final int HEADER_BYTES = 2 * Integer.BYTES;

    private Seal() {}

    public static byte[] close(String key, ByteString value) {
        ByteBuffer entry = ByteBuffer.allocate(HEADER_BYTES + value.size());
        value.copyTo(entry.position(HEADER_BYTES));
        return entry.putInt(0, FORMAT)
                .putInt(Integer.BYTES, checksum(key, entry.array()))
                .array();
    }

    /** Returns the value, which shares the array, or null if the entry is damaged or of another format. */
    public static @Nullable ByteString open(String key, byte[] entry) {
        ByteBuffer header = ByteBuffer.wrap(entry);
        if (entry.length < HEADER_BYTES || header.getInt() != FORMAT || header.getInt() != checksum(key, entry)) {
            return null;
        }
        return UnsafeByteOperations.unsafeWrap(entry, HEADER_BYTES, entry.length - HEADER_BYTES);
    }

    private static int checksum(String key, byte[] entry) {
        CRC32C checksum = new CRC32C();
        checksum.update(key.getBytes(StandardCharsets.UTF_8));
        checksum.update(entry, HEADER_BYTES, entry.length - HEADER_BYTES);
        return (int) checksum.getValue();
    }
}
