package dev.weft.internal.backend.machine;

/** A piece of the stack frame. Frame layout gives it its offset after register allocation. */
public final class FrameSlot {
    /** Who owns the bytes. */
    public enum Kind {
        /** A variable of the program. Its address may have escaped. */
        LOCAL,
        /** A spilled register or a temporary of selection: only accesses that name the slot touch it. */
        SPILL,
        /** The stack protector's canary, which lies above all locals. */
        GUARD,
        /** The arguments that the caller left on the stack. */
        INCOMING,
        /** Where a variadic function keeps its argument registers. */
        SAVED_ARGUMENTS,
        /** The stack arguments of the calls that this function makes. */
        OUTGOING
    }

    private final int id;
    private final Kind kind;
    private final int alignment;
    private long size;
    private int base = Register.NONE;
    private long offset;

    FrameSlot(int id, Kind kind, long size, int alignment) {
        this.id = id;
        this.kind = kind;
        this.size = size;
        this.alignment = alignment;
    }

    /** The index in {@link MachineFunction#slots()}. */
    public int id() {
        return id;
    }

    public Kind kind() {
        return kind;
    }

    public long size() {
        return size;
    }

    public void growTo(long bytes) {
        size = Math.max(size, bytes);
    }

    public int alignment() {
        return alignment;
    }

    /** After layout: the physical register from which the slot is addressed. */
    public int base() {
        return base;
    }

    /** After layout: the distance from {@link #base()}. */
    public long offset() {
        return offset;
    }

    public void place(int baseRegister, long distance) {
        base = baseRegister;
        offset = distance;
    }

    @Override
    public String toString() {
        return "slot" + id;
    }
}
