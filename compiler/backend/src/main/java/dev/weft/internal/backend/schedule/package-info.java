/**
 * List scheduling, and what it shares with modulo scheduling: instruction costs, dependence graphs, the order of memory
 * accesses and the model of an in-order pipeline. Nothing here knows a target or a core.
 */
package dev.weft.internal.backend.schedule;
