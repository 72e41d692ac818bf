/**
 * Lowers the typed syntax tree to the IR. Locals become stack slots, and the ABI is applied here.
 * A C value is an array of IR values, its parts, as {@code abi.Shapes} lays them out.
 */
package dev.weft.internal.c.lower;
