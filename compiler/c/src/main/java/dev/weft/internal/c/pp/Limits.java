package dev.weft.internal.c.pp;

/** The bounds that keep the preprocessor's time, memory and stack in check. All are far above real code. */
final class Limits {
    static final int FILE_BYTES = 128 << 20;
    static final int OUTPUT_BYTES = 128 << 20;
    static final int INCLUDE_DEPTH = 200;
    static final int INCLUDES = 1 << 18;

    /** Macro calls inside the arguments of macro calls, and operators inside operators of {@code #if}. */
    static final int NESTING = 512;

    /** The tokens that one macro call in the text may copy, in all the expansions that it leads to. */
    static final int TOKENS_PER_CALL = 1 << 23;

    /** The tokens that one run may read from files and copy in expansions. */
    static final int TOKENS = 1 << 27;

    /** A long token counts as one more for each of this many bytes. */
    static final int BYTES_PER_TOKEN = 8;

    static final int ERRORS = 50;
    static final int DIAGNOSTICS = 2000;

    private Limits() {}
}
