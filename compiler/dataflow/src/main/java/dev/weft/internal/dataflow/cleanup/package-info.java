/**
 * The clean-up after lowering: needless jumps, unreachable code, single-purpose temporaries and copies of aggregates.
 */
package dev.weft.internal.dataflow.cleanup;
