/**
 * A Kafka broker of one node, set up for share groups.
 * The local cluster and the fault tests run it as a process of its own.
 */
package dev.weft.internal.broker;
