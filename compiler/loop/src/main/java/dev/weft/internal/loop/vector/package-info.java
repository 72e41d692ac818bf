/**
 * The loop vectorizer: whether a loop may do several trips at once, in which form each value goes, and the code for it.
 */
package dev.weft.internal.loop.vector;
