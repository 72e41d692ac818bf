package dev.weft.internal.backend.regalloc;

/** What the allocator's additions to the code cost, relative to a reload. */
final class Prices {
    static final double RELOAD = 1;

    /** A reload that is an operand of the instruction that needs it. */
    static final double FOLDED_RELOAD = 0.7;

    /** Less than a reload: nothing waits for a store, and many turn out to be redundant. */
    static final double STORE = 0.6;

    static final double REMATERIALIZATION = 0.4;
    static final double MOVE = 0.35;

    /** A longer encoding, when a result misses the register of its operand. */
    static final double MISSED_PREFERENCE = 0.05;

    /** The jump out of a block that was made for the code on an edge. */
    static final double JUMP = 0.6;

    /** A save and a restore, of which the first web to take the register pays a share. */
    static final double CALLEE_SAVED = 1.5;

    private Prices() {}
}
