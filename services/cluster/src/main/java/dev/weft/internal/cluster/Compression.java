package dev.weft.internal.cluster;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdException;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import org.jspecify.annotations.Nullable;

/** zstd at its fast end, for what crosses the network. */
public final class Compression {
    private static final int LEVEL = 1;

    /** What a frame may claim to hold. A damaged one must not be able to ask for all the memory. */
    private static final long MOST_EXPANDED_BYTES = 1L << 30;

    private Compression() {}

    public static ByteString compress(byte[] bytes) {
        return UnsafeByteOperations.unsafeWrap(Zstd.compress(bytes, LEVEL));
    }

    /** Returns null for what {@link #compress} did not make. */
    public static @Nullable ByteString expand(ByteString compressed) {
        byte[] frame = compressed.toByteArray();
        try {
            long size = frame.length == 0 ? -1 : Zstd.getFrameContentSize(frame);
            if (size < 0 || size > MOST_EXPANDED_BYTES) {
                return null;
            }
            return UnsafeByteOperations.unsafeWrap(Zstd.decompress(frame, (int) size));
        } catch (ZstdException damaged) {
            return null;
        }
    }
}
