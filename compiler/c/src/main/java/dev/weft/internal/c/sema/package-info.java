/**
 * Semantic analysis: the parser calls these classes for each construct as it reads it, and they check it, report
 * what is wrong with it and build its typed tree. {@code Analyzer} holds the parts together.
 */
package dev.weft.internal.c.sema;
