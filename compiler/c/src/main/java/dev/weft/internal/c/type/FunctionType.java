package dev.weft.internal.c.type;

import java.util.List;

/**
 * A function.
 *
 * @param result the result, without qualifiers
 * @param parameters the parameters without qualifiers, arrays and functions adjusted to pointers
 * @param prototyped false for {@code f()} and for old-style definitions
 */
public record FunctionType(Type result, List<Type> parameters, boolean variadic, boolean prototyped) implements Type {
    @Override
    public long size() {
        return 1;
    }

    @Override
    public int alignment() {
        return 1;
    }

    @Override
    public Type qualified(int added) {
        return this;
    }

    @Override
    public String toString() {
        return TypeSpelling.of(this);
    }
}
