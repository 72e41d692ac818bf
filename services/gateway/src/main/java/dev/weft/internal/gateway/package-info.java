/**
 * The gateway as an application: its settings, its beans and its two gRPC services.
 * The sub-packages compile one file, and keep the jobs.
 */
package dev.weft.internal.gateway;
