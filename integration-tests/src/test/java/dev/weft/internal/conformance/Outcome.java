package dev.weft.internal.conformance;

/**
 * What became of one program.
 *
 * @param cause what went wrong, in one line
 */
record Outcome(String name, Kind kind, String cause) {
    /** Only the first three are acceptable. */
    enum Kind {
        PASSED,
        /** The program is of no use as a test: built by gcc or clang, it fails or does not end in time. */
        SKIPPED,
        /** Weft gave a diagnostic. */
        REFUSED,
        /** Weft threw an exception, or did not finish. */
        CRASHED,
        /** The assembler or the linker rejected Weft's output. */
        NOT_LINKED,
        MISCOMPILED
    }

    boolean isFault() {
        return kind.compareTo(Kind.REFUSED) > 0;
    }
}
