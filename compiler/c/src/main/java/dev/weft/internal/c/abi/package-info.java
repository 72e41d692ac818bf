/**
 * The calling conventions of the three targets: which bytes of an argument or a result travel where.
 * It only classifies types; lowering makes the code that moves the bytes.
 */
package dev.weft.internal.c.abi;
