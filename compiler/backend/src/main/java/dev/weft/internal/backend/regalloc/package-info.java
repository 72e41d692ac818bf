/**
 * The register allocator, which knows no target. {@link dev.weft.internal.backend.regalloc.RegisterAllocator} explains
 * how its parts fit together.
 */
package dev.weft.internal.backend.regalloc;
