/**
 * The way of one file: plan, look it up, parse, look up its units, fan the misses out, and join.
 * Plain classes that know the queue and the store only by their interfaces.
 */
package dev.weft.internal.gateway.compile;
