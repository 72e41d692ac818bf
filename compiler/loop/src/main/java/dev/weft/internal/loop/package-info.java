/**
 * The loop stage: its pass table. The passes are in the packages below.
 */
package dev.weft.internal.loop;
