/**
 * The machine IR that all targets share: functions, blocks, instructions, operands and stack slots.
 * It is in SSA form over virtual registers until allocation, and knows no target.
 */
package dev.weft.internal.backend.machine;
