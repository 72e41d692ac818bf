package dev.weft.internal.c.lex;

/** The classes of tokens. Keywords are identifiers here. */
public enum TokenKind {
    IDENTIFIER,
    /** A preprocessing number: anything that starts like a number, valid or not. */
    NUMBER,
    /** A character constant, with its prefix and quotes. */
    CHARACTER,
    /** A string literal, with its prefix and quotes. */
    STRING,
    PUNCTUATOR,
    /** A whole {@code #pragma} line, whose text is what follows that word. */
    PRAGMA,
    /** The {@code <name>} of an {@code #include}. The parser never sees one. */
    HEADER_NAME,
    /** A comment that {@code -C} keeps. The parser never sees one. */
    COMMENT,
    /** A stray character, or a literal that is not closed. The parser never sees one. */
    OTHER,
    /** The end of the text. */
    END
}
