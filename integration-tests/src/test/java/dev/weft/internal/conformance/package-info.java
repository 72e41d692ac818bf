/**
 * Conformance to C: GCC's torture tests, csmith's random programs and our own cases, compiled in this process with
 * every verifier on, then linked and run.
 */
package dev.weft.internal.conformance;
