/**
 * The one interface that an architecture implements, which gathers what each part of the back end asks of it.
 * The architectures themselves are in {@code x86_64}, {@code aarch64} and {@code riscv64}.
 */
package dev.weft.internal.backend.isa;
