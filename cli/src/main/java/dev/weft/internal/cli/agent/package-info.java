/**
 * The resident process behind weft-cc.
 * It accepts callers, runs the driver for each, and exits when idle.
 */
package dev.weft.internal.cli.agent;
