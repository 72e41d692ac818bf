package dev.weft.internal.backend.machine;

/** What target-independent passes may know about an opcode. */
public enum Trait {
    /** Reads memory at its address, if it has one. Without LOAD or STORE an address is only computed or prefetched. */
    LOAD,
    /** Writes memory at its address, if it has one. */
    STORE,
    /** Calls a function: a barrier that also makes the function a non-leaf. */
    CALL,
    /** Has effects that operands do not show (fences, atomics, inline assembly): never moved, copied or removed. */
    BARRIER,
    /** May fault for a reason other than its address, so it is never speculated. */
    MAY_TRAP,
    /** Ends a block. */
    TERMINATOR,
    /** Goes to successor 0 if its condition holds, else to successor 1. Negating the condition exchanges them. */
    CONDITIONAL,
    /** Leaves the function, by a return or a tail call. The epilogue goes just before it. */
    RETURNS,
    /** A CONDITIONAL on integers that compares use 0 with use 1 or, when there is only one use, with the immediate. */
    COMPARE_BRANCH,
    /** Definition 0 = use 0 + the immediate, at the instruction's width. */
    ADD_IMMEDIATE,
    /** Definition 0 = use 0 + use 1, at the instruction's width, unless it has an address. */
    ADD,
    /** The same as ADD, for use 0 - use 1. */
    SUBTRACT,
    /** Definition 0 = use 0, within one bank: what {@code Target.move} makes. */
    MOVE,
    /** Definition 0 = the immediate. */
    CONSTANT,
    /** Definition 0 = the low bits of use 0, as many as the immediate says, with zeros above. */
    ZERO_EXTEND,
    /** The same as ZERO_EXTEND, with copies of the sign above. */
    SIGN_EXTEND,
    /** At a width of four bytes, the upper half of definition 0 is zero. */
    CLEARS_UPPER_HALF,
    /** At a width of four bytes, the upper half of definition 0 repeats the sign of the lower. */
    SIGNS_UPPER_HALF,
    /** Logic or a choice on use 0 and use 1 or else the immediate: the result is extended in any way that both are. */
    BITWISE,
    /** Uses 0 and 1 may be exchanged, when both are values rather than parts of the address. */
    COMMUTATIVE,
    /** Definition 0 is tied to use 0. {@link MachineInstruction#def(int)} applies this. */
    TWO_ADDRESS,
    /** Shorter or faster when definition 0 gets the register of use 0: a hint only. */
    PREFERS_TIE,
    /** With one definition and no uses, it may be repeated anywhere instead of being spilled. */
    REMATERIALIZABLE,
    /** A branch over a move or the like. Its class prices the branch alone, since the move is often skipped. */
    MAY_SKIP_MOVE,
    /** Changes the condition flags, on a target that can part a comparison from what reads it. */
    SETS_FLAGS,
    /** A comparison and a select in one. Uses 0 and 1 are the choices, which only the select waits for. */
    CHOOSES,
    /** Reads the flags that the last SETS_FLAGS in its block left. No barrier lies between the two. */
    READS_FLAGS,
    /** A branch over a load or a store. Its last use before the address decides; a skipped load defines anything. */
    GUARDED,
    /** Its last source may be in memory: it is a load as well whenever it has an address. */
    FOLDS_LOAD
}
