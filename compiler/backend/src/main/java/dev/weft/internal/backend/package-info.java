/**
 * The scheduler stage, which turns optimized IR into assembly: selection, scheduling, allocation and emission.
 * Only this package knows which targets there are.
 */
package dev.weft.internal.backend;
