/**
 * An interpreter for the IR: the meaning that tests hold passes to.
 */
package dev.weft.internal.ir.interpret;
