package dev.weft.internal.c.type;

/**
 * A type with qualifiers, or with an alignment of its own. It never wraps another of its kind.
 *
 * @param explicitAlignment the alignment given by an attribute, or 0
 */
public record QualifiedType(Type bare, int qualifiers, int explicitAlignment) implements Type {
    @Override
    public long size() {
        return bare.size();
    }

    @Override
    public int alignment() {
        if (explicitAlignment != 0) {
            return explicitAlignment;
        }
        boolean naturallyAligned = has(ATOMIC) && !bare.isArray() && size() <= 16 && Long.bitCount(size()) == 1;
        return naturallyAligned ? Math.max((int) size(), bare.alignment()) : bare.alignment();
    }

    @Override
    public Type qualified(int added) {
        return new QualifiedType(bare.isArray() ? bare.qualified(added) : bare, qualifiers | added, explicitAlignment);
    }

    @Override
    public BasicType basic() {
        return bare.basic();
    }

    @Override
    public Type element() {
        return bare.element();
    }

    @Override
    public boolean isComplete() {
        return bare.isComplete();
    }

    @Override
    public String toString() {
        return TypeSpelling.of(this);
    }
}
