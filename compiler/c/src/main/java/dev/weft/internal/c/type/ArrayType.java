package dev.weft.internal.c.type;

/**
 * An array.
 *
 * @param length the number of elements, {@link #UNKNOWN} or {@link #VARIABLE}
 * @param bound for a variable length, the number under which semantic analysis keeps the variable that holds it
 */
public record ArrayType(Type element, long length, int bound) implements Type {
    public static final long UNKNOWN = -1;
    public static final long VARIABLE = -2;

    public ArrayType(Type element, long length) {
        this(element, length, -1);
    }

    public boolean isVariable() {
        return length == VARIABLE;
    }

    @Override
    public long size() {
        return length < 0 ? 0 : length * element.size();
    }

    @Override
    public int alignment() {
        return element.alignment();
    }

    @Override
    public boolean isComplete() {
        return length != UNKNOWN;
    }

    @Override
    public int qualifiers() {
        return element.qualifiers();
    }

    @Override
    public Type qualified(int added) {
        return added == 0 ? this : new ArrayType(element.qualified(added), length, bound);
    }

    @Override
    public String toString() {
        return TypeSpelling.of(this);
    }
}
