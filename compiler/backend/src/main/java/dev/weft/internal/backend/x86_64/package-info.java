/**
 * x86-64 with the System V ABI, in AT&amp;T syntax: SSE2, and whatever the profile adds up to AVX2, FMA and BMI2.
 * {@code X86} describes the target; the selectors hold the patterns; the opcode classes are their tables.
 */
package dev.weft.internal.backend.x86_64;
