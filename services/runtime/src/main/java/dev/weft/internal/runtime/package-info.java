/**
 * What every service shares, whatever its deployment: the settings and the making of threads.
 * The sub-packages hold the store, the queue, the jobs' storage and the gRPC server's plumbing.
 */
package dev.weft.internal.runtime;
