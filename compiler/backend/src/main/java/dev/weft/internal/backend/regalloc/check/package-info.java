/**
 * The proof that an allocation is right, by code that shares no logic with the allocator.
 * It sees only the function before and after.
 */
package dev.weft.internal.backend.regalloc.check;
