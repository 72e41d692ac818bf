package dev.weft.internal.ir;

/** What an operation needs beside its operands and its immediate. Details are immutable and compare by content. */
public sealed interface Detail permits Symbol, Slot, Access, Predicate, Signature, Cases, InlineAssembly, Lanes {
    /** Which detail an operation takes. */
    enum Kind {
        NONE,
        SYMBOL,
        SLOT,
        ACCESS,
        PREDICATE,
        SIGNATURE,
        CASES,
        ASSEMBLY,
        LANES
    }
}
