/**
 * Loop passes that keep code scalar: rotation, invariant motion, unswitching, unrolling and induction variables.
 */
package dev.weft.internal.loop.scalar;
