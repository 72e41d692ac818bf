/**
 * Liveness and register pressure on machine IR, for the schedulers and the allocator.
 * Only virtual registers are tracked.
 */
package dev.weft.internal.backend.liveness;
