/**
 * Rewrites of the SSA IR just before selection, which leave only what the target has instructions for.
 * They are written once, for all targets.
 */
package dev.weft.internal.backend.legalize;
