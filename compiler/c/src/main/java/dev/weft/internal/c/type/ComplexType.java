package dev.weft.internal.c.type;

/** A complex number: the real part, then the imaginary. GNU C allows integer parts. */
public record ComplexType(BasicType element) implements Type {
    @Override
    public long size() {
        return 2 * element.size();
    }

    @Override
    public int alignment() {
        return element.alignment();
    }

    @Override
    public String toString() {
        return "_Complex " + element;
    }
}
