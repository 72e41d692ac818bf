package dev.weft.internal.backend.frame;

import java.util.List;

/**
 * The shape of a frame. Depths are bytes below the canonical frame address, which is the stack pointer before the call.
 *
 * <pre>
 *   incoming arguments
 *   ------------------  depth 0
 *   x86-64: the return address; RV64: the saved argument registers
 *   ------------------  saveTop
 *   saved registers, eight bytes each: link register, frame pointer, other integers, floats
 *   ------------------  saveBottom
 *   guard, locals from large to small, spills
 *   outgoing arguments
 *   ------------------  size: the stack pointer
 * </pre>
 *
 * @param isDynamic whether the stack pointer moves in the body, so that epilogues must start from the frame pointer
 * @param probes whether the prologue must touch each page that it allocates
 */
public record Frame(
        List<Integer> saved,
        long saveTop,
        long saveBottom,
        long size,
        boolean hasFramePointer,
        boolean isDynamic,
        boolean probes) {

    /** The stride of stack probes. */
    public static final int PAGE = 4096;

    /** The depth of the saved register with this index. */
    public long depth(int index) {
        return saveTop + (index + 1L) * Long.BYTES;
    }

    /** The bytes below the saved registers. */
    public long localBytes() {
        return size - saveBottom;
    }
}
