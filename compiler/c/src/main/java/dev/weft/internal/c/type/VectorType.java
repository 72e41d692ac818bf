package dev.weft.internal.c.type;

/** A GNU vector. The number of lanes is a power of two, and the size may exceed that of any register. */
public record VectorType(BasicType element, int lanes, int alignment) implements Type {
    @Override
    public long size() {
        return lanes * element.size();
    }

    /** The type of a comparison of two such vectors. */
    public VectorType mask() {
        return new VectorType(BasicType.integer(element.size(), true), lanes, alignment);
    }

    @Override
    public String toString() {
        return "__vector(" + lanes + ") " + element;
    }
}
