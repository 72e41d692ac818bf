/**
 * The recursive-descent parser of GNU C. It knows the grammar and how to recover from errors, and hands each
 * construct to semantic analysis as soon as it is read.
 */
package dev.weft.internal.c.parse;
