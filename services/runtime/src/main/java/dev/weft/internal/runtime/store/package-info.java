/**
 * The store behind the cache: one small interface, and its forms in memory and on disk.
 * A store may lose any entry at any time, and never returns one that differs from what was put.
 */
package dev.weft.internal.runtime.store;
