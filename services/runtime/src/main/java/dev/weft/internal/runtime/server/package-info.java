/**
 * The gRPC server of every service: where it listens, who may call it and how much, and how calls are answered.
 * The beans that all services share are made here.
 */
package dev.weft.internal.runtime.server;
