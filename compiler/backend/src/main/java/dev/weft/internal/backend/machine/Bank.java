package dev.weft.internal.backend.machine;

/** A register bank. Vectors live in the floating-point bank on every target. */
public enum Bank {
    INTEGER,
    FLOAT;

    /** The mask of every physical register number that belongs to this bank. */
    public long mask() {
        return 0xFFFF_FFFFL << (Register.BANK_SIZE * ordinal());
    }
}
