/**
 * What values can be: constants that hold on the paths that can run, ranges, and what the branches taken so far imply.
 */
package dev.weft.internal.dataflow.values;
