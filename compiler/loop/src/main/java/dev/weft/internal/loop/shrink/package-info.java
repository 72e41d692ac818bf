/**
 * Live-range shrinking: reordering computations so that fewer values are live at once.
 */
package dev.weft.internal.loop.shrink;
