package dev.weft.internal.cli.local;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * What the compiles of one home came to. The counts lie in a mapped file, so they outlast the agent, and any process
 * may add to them or read them without a lock.
 */
public final class Counts {
    private static final VarHandle LONGS = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());
    private static final int FILE_SIZE = 4096;

    private final ByteBuffer counts;

    /** A count's place in the file is its ordinal: add new ones at the end. */
    public enum Count {
        FILE_HITS,
        FILE_MISSES,
        DIRECT_HITS,
        FUNCTION_HITS,
        FUNCTION_MISSES,
        UNSUPPORTED_FALLBACKS,
        UNAVAILABLE_FALLBACKS
    }

    public Counts(Home home) {
        Path path = home.privateFolder("run").resolve("counts.v1");
        try (FileChannel file =
                FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            counts = file.map(FileChannel.MapMode.READ_WRITE, 0, FILE_SIZE);
        } catch (IOException e) {
            throw Failure.fault("cannot open " + path + ": " + e);
        }
    }

    public void add(Count count, long amount) {
        LONGS.getAndAdd(counts, count.ordinal() * Long.BYTES, amount);
    }

    public long get(Count count) {
        return (long) LONGS.getVolatile(counts, count.ordinal() * Long.BYTES);
    }

    public void reset() {
        for (Count count : Count.values()) {
            LONGS.setVolatile(counts, count.ordinal() * Long.BYTES, 0L);
        }
    }
}
