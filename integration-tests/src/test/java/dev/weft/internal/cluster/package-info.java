/**
 * The services as packaged applications: alone, and as a cluster on a real broker and a real Redis.
 * Faults are real too: processes are killed and frozen. {@code ClusterBench} measures the same cluster.
 */
package dev.weft.internal.cluster;
