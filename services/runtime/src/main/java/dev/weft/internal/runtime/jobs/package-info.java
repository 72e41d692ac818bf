/**
 * Where submitted jobs are kept, so that they outlive the process that accepted them.
 * The rules of a job's life are the gateway's; this package only stores, orders and lends them.
 */
package dev.weft.internal.runtime.jobs;
