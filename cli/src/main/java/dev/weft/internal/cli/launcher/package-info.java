/**
 * The conversation between a weft-cc process and the agent: its wire format, the agent's view of the caller,
 * and the launcher in Java.
 */
package dev.weft.internal.cli.launcher;
