/**
 * Instruction selection, as far as the targets share it: the walk over the IR, phis, constants, calls, switches and
 * inline assembly. Each target adds its patterns in a subclass of {@code InstructionSelector}.
 */
package dev.weft.internal.backend.select;
