/**
 * What the stage tells of liveness: remarks on register pressure, and the facts that tools ask for.
 */
package dev.weft.internal.dataflow.liveness;
