/**
 * The order of blocks in memory, and the tidying of control flow that goes before it.
 * These passes run after register allocation, when there are no phis.
 */
package dev.weft.internal.backend.layout;
