/**
 * From memory to values: SSA construction for scalar locals, and the splitting of aggregates into such locals.
 */
package dev.weft.internal.dataflow.ssa;
