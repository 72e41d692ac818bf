/**
 * Passes on loads and stores: loads from constants, dead stores, and narrow accesses that make one wide one.
 */
package dev.weft.internal.dataflow.memory;
