package dev.weft.internal.loop.prefetch;

import dev.weft.v1.CacheLevel;
import dev.weft.v1.HardwarePrefetcher;
import dev.weft.v1.MemorySystem;
import dev.weft.v1.Profile;
import java.util.function.IntToLongFunction;

/**
 * What prefetching must know of a profile's memory system.
 *
 * @param forwardStride the longest ascending stride that the hardware follows by itself, or 0; likewise backward
 */
record Caches(int line, long l2, long last, int latency, int slots, long forwardStride, long backwardStride) {
    static Caches of(Profile profile) {
        MemorySystem memory = profile.getMemory();
        HardwarePrefetcher hardware = memory.getHardwarePrefetcher();
        long[] sizes = memory.getCachesList().stream()
                .mapToLong(CacheLevel::getSizeBytes)
                .toArray();
        IntToLongFunction size = level -> sizes.length == 0 ? 0 : sizes[Math.min(level, sizes.length - 1)];
        long followed = Math.max(memory.getLineBytes(), hardware.getMaxStrideBytes());
        return new Caches(
                memory.getLineBytes(),
                size.applyAsLong(1),
                size.applyAsLong(sizes.length),
                memory.getLatency(),
                memory.getSimultaneousPrefetches(),
                hardware.getForward() ? followed : 0,
                hardware.getBackward() ? followed : 0);
    }

    Caches withoutHardware() {
        return new Caches(line, l2, last, latency, slots, 0, 0);
    }

    boolean hardwareFollows(long step) {
        return step > 0 ? step <= forwardStride : step >= -backwardStride;
    }
}
