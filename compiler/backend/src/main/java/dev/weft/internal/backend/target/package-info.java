/**
 * What allocator and schedulers may ask of a target: its registers, and how to make a few simple instructions.
 * The architectures implement it in packages of their own.
 */
package dev.weft.internal.backend.target;
