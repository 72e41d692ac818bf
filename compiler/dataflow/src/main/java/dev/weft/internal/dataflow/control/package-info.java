/**
 * Passes that reshape branches: jump threading, the merging of conditions, switches that only pick a value, and
 * sinking.
 */
package dev.weft.internal.dataflow.control;
