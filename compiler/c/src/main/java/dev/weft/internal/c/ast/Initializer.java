package dev.weft.internal.c.ast;

import dev.weft.internal.c.type.Field;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The initial value of an automatic object, flattened to stores. They are done in order, and a later one may overwrite
 * part of an earlier one.
 *
 * @param zeroFirst whether the whole object must be cleared before the stores
 */
public record Initializer(boolean zeroFirst, List<Store> stores) {
    /**
     * One store of a value: a scalar, a vector or a structure. The value may also be a {@link Expression.StringLiteral}
     * or a {@link Expression.Reference} of array type, whose bytes are all to be copied.
     *
     * @param offset bytes from the start of the object; for a bit-field, to the structure that holds it
     * @param bitField the bit-field, if the store is to one
     */
    public record Store(long offset, @Nullable Field bitField, Expression value) {}

    /** Initializes a whole object with one value. */
    public static Initializer of(Expression value) {
        return new Initializer(false, List.of(new Store(0, null, value)));
    }
}
