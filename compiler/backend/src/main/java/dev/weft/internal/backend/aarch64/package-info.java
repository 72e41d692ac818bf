/**
 * The AArch64 back end, for AAPCS64 on Linux, with NEON.
 * {@link dev.weft.internal.backend.aarch64.Aarch64} is its only public class.
 */
package dev.weft.internal.backend.aarch64;
