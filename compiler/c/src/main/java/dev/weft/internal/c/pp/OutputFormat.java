package dev.weft.internal.c.pp;

/**
 * What the preprocessor writes.
 *
 * @param lineMarkers false for {@code -P}
 * @param missingHeadersAreGenerated {@code -MG}: a header that is not found is listed, and is no error
 * @param keepColumns puts each token on its own line and column, unless an expansion has taken the room
 */
public record OutputFormat(
        boolean lineMarkers, Macros macros, boolean missingHeadersAreGenerated, boolean keepColumns) {
    /** The text that is compiled. */
    public static final OutputFormat FOR_PARSER = new OutputFormat(true, Macros.NONE, false, true);

    /** Which macro definitions are written. */
    public enum Macros {
        NONE,
        /** {@code -dD}: each where it stands. */
        WITH_TEXT,
        /** {@code -dM}: those in force at the end, and nothing else. */
        ONLY
    }
}
