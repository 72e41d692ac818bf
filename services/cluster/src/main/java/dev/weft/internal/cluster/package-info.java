/**
 * The deployment as separate processes: its settings, its beans, and the probes that watch over it.
 * The sub-packages put the runtime's queue on Kafka and its stores on Redis.
 */
package dev.weft.internal.cluster;
