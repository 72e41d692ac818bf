/**
 * Hardware profiles: their file format, the built-in ones, and the choice of one from the command line.
 * Passes read a profile through {@link dev.weft.internal.profile.MachineModel}.
 */
package dev.weft.internal.profile;
