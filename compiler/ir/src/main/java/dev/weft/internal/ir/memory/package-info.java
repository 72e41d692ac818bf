/**
 * Transformations of loads and stores: SSA construction, scalar replacement, loads from constants, dead stores and wide
 * accesses. The dataflow stage runs them, and the loop stage again once unrolling has made subscripts constant.
 */
package dev.weft.internal.ir.memory;
