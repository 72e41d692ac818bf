/**
 * The SSA IR that all stages share: values, blocks, functions, symbols and data.
 * Internal, like every package under {@code dev.weft.internal}: it may change in any release.
 */
package dev.weft.internal.ir;
