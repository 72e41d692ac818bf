/**
 * Software prefetching of strided and indirect accesses, and non-temporal stores.
 */
package dev.weft.internal.loop.prefetch;
