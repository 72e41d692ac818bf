package dev.weft.internal.ir;

/**
 * Collects a resident process's garbage while nobody waits for it. In the middle of a large file a collection has to
 * copy all its trees and IR; after one in the pause between two edits, the next file finds room enough to need none.
 */
public final class IdleCollector {
    private static final long LEAST_GARBAGE_BYTES = 32 << 20;

    private long bytesAfterLast;

    /** To be called now and then, by one thread, while the process has no work. */
    public void collectIfWorthwhile() {
        if (usedBytes() - bytesAfterLast >= LEAST_GARBAGE_BYTES) {
            System.gc();
            bytesAfterLast = usedBytes();
        }
    }

    private static long usedBytes() {
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }
}
