/**
 * The local cluster: a broker, Redis and the five services as processes of this machine,
 * with their ports and data under WEFT_HOME.
 */
package dev.weft.internal.cli.cluster;
