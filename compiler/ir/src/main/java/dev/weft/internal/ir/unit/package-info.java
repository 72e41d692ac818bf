/**
 * Units of work: cutting a file's module into them, opening them in a stage, and joining their assembly.
 */
package dev.weft.internal.ir.unit;
