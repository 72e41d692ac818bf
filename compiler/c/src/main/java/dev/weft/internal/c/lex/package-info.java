/**
 * Cuts text into tokens, for the preprocessor and for the parser.
 * A location is a byte offset in the preprocessed text; diagnostics are reported by it.
 */
package dev.weft.internal.c.lex;
