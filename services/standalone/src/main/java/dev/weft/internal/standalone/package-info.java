/**
 * All five services in one process, with the in-process queue and the cache on disk.
 * This is the embedded server, and what {@code weft serve} runs.
 */
package dev.weft.internal.standalone;
