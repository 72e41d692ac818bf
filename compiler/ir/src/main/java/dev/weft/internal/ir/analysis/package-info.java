/**
 * Facts about a function that passes of every stage ask for: dominators, loops, liveness, aliasing and induction.
 * An analysis describes the function as it was when the analysis was made.
 */
package dev.weft.internal.ir.analysis;
