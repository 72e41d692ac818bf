/**
 * Passes on calls: inlining, tail calls, and calls to library functions whose meaning is known.
 */
package dev.weft.internal.dataflow.calls;
