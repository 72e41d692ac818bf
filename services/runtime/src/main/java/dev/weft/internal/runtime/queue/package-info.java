/**
 * How work reaches a stage: the queue's interface, its in-process form, the worker, and fairness between tenants.
 * Every failure that leaves this package is a gRPC status, ready for the caller.
 */
package dev.weft.internal.runtime.queue;
