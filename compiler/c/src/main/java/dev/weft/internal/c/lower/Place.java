package dev.weft.internal.c.lower;

import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Value;
import org.jspecify.annotations.Nullable;

/**
 * Where an object is: {@code offset} bytes after {@code base}.
 *
 * @param alignment what that address is known to be a multiple of
 * @param tagged whether accesses may carry alias tags, which they may not in a union, for one
 * @param member the alias tag of the innermost member that holds the object, or empty
 * @param bitField the bit-field, if the object is one; the address is then that of its structure
 */
record Place(
        Value base,
        long offset,
        int alignment,
        boolean isVolatile,
        boolean tagged,
        String member,
        @Nullable Field bitField) {
    /** Memory that may be accessed as any type. */
    static Place raw(Value address, int alignment) {
        return new Place(address, 0, alignment, false, false, "", null);
    }

    /** The place some bytes on, within the same object. */
    Place plus(long bytes) {
        int known = bytes == 0 ? alignment : (int) Math.min(alignment, Long.lowestOneBit(bytes));
        return new Place(base, offset + bytes, known, isVolatile, tagged, member, null);
    }

    Place withBitField(@Nullable Field field) {
        return new Place(base, offset, alignment, isVolatile, tagged, member, field);
    }

    /** An access here, of a type with the given alias tag. */
    Access access(String type) {
        String tag = tagged ? type : "";
        return new Access(
                Math.min(alignment, DataModel.MAX_SCALAR_ALIGNMENT),
                isVolatile,
                Access.Ordering.PLAIN,
                tag,
                tag.isEmpty() ? "" : member,
                0);
    }
}
