/**
 * Arithmetic at compile time, exact for every integer and floating type of the targets: the values of literals,
 * the folding of operators, and the contents of static objects.
 */
package dev.weft.internal.c.constant;
