package dev.weft.internal.loop.prefetch;

/**
 * An access whose address is a base plus step times the trip plus an offset, with what reuse analysis finds of it.
 * References of one group have the same base and step.
 */
final class Reference {
    static final long FOREVER = Long.MAX_VALUE;

    /** Its place in the loop's body. */
    final int index;

    final int group;
    final long step;
    final long offset;
    final int alignment;
    final int bytes;
    final boolean write;

    /** One prefetch serves this many trips. */
    long period = 1;

    /** Only this many trips at the start need a prefetch. */
    long horizon = FOREVER;

    Reference(int index, int group, long step, long offset, int alignment, int bytes, boolean write) {
        this.index = index;
        this.group = group;
        this.step = step;
        this.offset = offset;
        this.alignment = alignment;
        this.bytes = bytes;
        this.write = write;
    }

    /** How far it may reach into the next line, when it is wider than it is aligned. */
    int overhang() {
        return Math.max(0, bytes - alignment);
    }

    /** Whether a prefetch for this reference serves another. One for reading serves a write, but not the reverse. */
    boolean serves(Reference other) {
        return group == other.group && (!write || other.write);
    }
}
