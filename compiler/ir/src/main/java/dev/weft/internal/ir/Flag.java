package dev.weft.internal.ir;

/** A promise about an instruction, or a request. An instruction that breaks its promise gives some value. */
public enum Flag {
    /** An add, sub, mul, shl or neg that does not wrap as a signed number. */
    NSW,
    /** One that does not wrap as an unsigned number. */
    NUW,
    /** A division or right shift that leaves no remainder. */
    EXACT,
    /** A store that bypasses the caches. */
    NON_TEMPORAL,
    /** A prefetch for a store. */
    FOR_WRITE,
    /** A call that writes no memory, and returns. */
    READS_ONLY,
    /** A call that neither reads nor writes memory, and returns. */
    NO_MEMORY,
    /** A call to setjmp or its kin. */
    RETURNS_TWICE,
    /** A call that returns a new object. */
    ALLOCATES,
    /** A call to the C library's function of that name, whose meaning passes may rely on. */
    BUILTIN,
    /** A call that is seldom reached. */
    COLD,
    /** A call that is to be inlined; its unit holds the body. */
    INLINE,
    /** A call that uses nothing of this frame, and whose result is returned at once. */
    TAIL;

    public int mask() {
        return 1 << ordinal();
    }
}
