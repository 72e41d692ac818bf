/**
 * Late rewrites of arithmetic into what the hardware does faster, which would hide its meaning from earlier passes.
 */
package dev.weft.internal.dataflow.arithmetic;
