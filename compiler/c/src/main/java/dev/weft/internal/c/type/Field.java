package dev.weft.internal.c.type;

import org.jspecify.annotations.Nullable;

/**
 * A member of a structure or union, in its place. A bit-field takes bits {@code bitOffset} to {@code bitOffset +
 * bitWidth - 1}, counted from the lowest bit of the byte at {@code offset}. Its declared type does not say which bytes
 * may be touched: a store must stay within the {@code runSize} bytes at {@code runOffset}, which hold the adjacent
 * bit-fields and the padding after them, and no other member.
 *
 * @param name null for an anonymous structure or union, and for an unnamed bit-field
 * @param offset the first byte, from the start of the enclosing type
 * @param bitOffset 0 to 7
 * @param bitWidth -1 unless this is a bit-field
 * @param alignment the alignment that the member has within its type, after packing and attributes
 */
public record Field(
        @Nullable String name,
        Type type,
        long offset,
        int bitOffset,
        int bitWidth,
        int alignment,
        long runOffset,
        long runSize) {
    public boolean isBitField() {
        return bitWidth >= 0;
    }

    /** Whether this is an unnamed bit-field, which holds no value. */
    public boolean isPadding() {
        return name == null && isBitField();
    }
}
