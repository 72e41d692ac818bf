/**
 * Transformations that more than one stage runs: simplification of instructions and of control flow, value numbering,
 * dead-code removal, if-conversion and the repair of SSA form.
 */
package dev.weft.internal.ir.transform;
