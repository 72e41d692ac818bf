package dev.weft.internal.backend.machine;

import org.jspecify.annotations.Nullable;

/**
 * The shape of a memory operand: {@code (base | slot) + (index << shift) + symbol + offset}. Its registers are the
 * <em>last</em> uses of the instruction, base before index, so allocators and schedulers treat them as any other use.
 *
 * @param symbol assembly text, with any relocation operator already applied
 */
public record Address(
        Mode mode,
        boolean hasBase,
        boolean hasIndex,
        int shift,
        long offset,
        @Nullable FrameSlot slot,
        @Nullable String symbol) {

    /** Variations on the plain sum. The updating modes give the new base as the last definition, tied to the base. */
    public enum Mode {
        PLAIN,
        /** The index is the sign-extended low half of its register. */
        SIGNED_WORD_INDEX,
        /** The index is the zero-extended low half of its register. */
        UNSIGNED_WORD_INDEX,
        /** Accesses base + offset, which is also the new base. */
        PRE_INCREMENT,
        /** Accesses base; the new base is base + offset. */
        POST_INCREMENT,
        /** Relative to the thread pointer. */
        THREAD
    }

    public static Address based(long offset) {
        return new Address(Mode.PLAIN, true, false, 0, offset, null, null);
    }

    public static Address indexed(int shift, long offset) {
        return new Address(Mode.PLAIN, true, true, shift, offset, null, null);
    }

    public static Address of(FrameSlot slot, long offset) {
        return new Address(Mode.PLAIN, false, false, 0, offset, slot, null);
    }

    public static Address of(String symbol, long offset) {
        return new Address(Mode.PLAIN, false, false, 0, offset, null, symbol);
    }

    public Address withOffset(long newOffset) {
        return new Address(mode, hasBase, hasIndex, shift, newOffset, slot, symbol);
    }

    public Address withMode(Mode newMode) {
        return new Address(newMode, hasBase, hasIndex, shift, offset, slot, symbol);
    }

    public int registerCount() {
        return (hasBase ? 1 : 0) + (hasIndex ? 1 : 0);
    }

    public boolean updatesBase() {
        return mode == Mode.PRE_INCREMENT || mode == Mode.POST_INCREMENT;
    }

    @Override
    public String toString() {
        return "[" + (hasBase ? "base" : "") + (slot == null ? "" : slot) + (symbol == null ? "" : " " + symbol)
                + (hasIndex ? " + index<<" + shift : "") + " + " + offset + (mode == Mode.PLAIN ? "" : " " + mode)
                + "]";
    }
}
