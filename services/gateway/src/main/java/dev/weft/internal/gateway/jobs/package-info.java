/**
 * The life of a submitted job: queued, running on whichever gateway borrowed it, and finished.
 * All of its state is in the jobs' store, so any gateway can answer for it or take it over.
 */
package dev.weft.internal.gateway.jobs;
