/**
 * The Java client for Weft's gRPC API. With the messages of {@code dev.weft.v1}, it is all of Weft's public Java API.
 */
package dev.weft.client;
