/**
 * The types of C, and their sizes and layout on the three LP64 Linux targets.
 * A type describes itself fully: nothing that reads one needs to know the target.
 */
package dev.weft.internal.c.type;
