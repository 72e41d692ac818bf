/**
 * The dataflow stage: the scalar optimizer, from freshly lowered IR to clean SSA form, and the analyses that tools ask
 * for. Its sub-packages hold the passes; those that other stages run too are in {@code ir.transform}.
 */
package dev.weft.internal.dataflow;
