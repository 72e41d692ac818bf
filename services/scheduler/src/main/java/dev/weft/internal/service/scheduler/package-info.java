/**
 * The scheduler stage as a service.
 * Tools call it over gRPC, and the gateway reaches the same code through the queue.
 */
package dev.weft.internal.service.scheduler;
