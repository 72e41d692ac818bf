/**
 * The queue on Kafka: a topic and a share group for each stage, a topic of replies, and one of dead letters.
 * A gateway owns each task until it is answered, so whatever is lost on the way is sent again.
 */
package dev.weft.internal.cluster.kafka;
