package dev.weft.internal.c.type;

/** A pointer to {@code element}, which keeps its qualifiers. */
public record PointerType(Type element) implements Type {
    @Override
    public long size() {
        return 8;
    }

    @Override
    public int alignment() {
        return 8;
    }

    @Override
    public BasicType basic() {
        return BasicType.UNSIGNED_LONG;
    }

    @Override
    public String toString() {
        return TypeSpelling.of(this);
    }
}
