package dev.weft.internal.c.type;

import org.jspecify.annotations.Nullable;

/** An enumeration. Each definition is a type of its own, compared by identity. */
public final class EnumType implements Type {
    private final @Nullable String tag;
    private @Nullable BasicType underlying;

    public EnumType(@Nullable String tag) {
        this.tag = tag;
    }

    public void complete(BasicType representation) {
        underlying = representation;
    }

    @Override
    public BasicType basic() {
        return underlying == null ? BasicType.UNSIGNED_INT : underlying;
    }

    @Override
    public long size() {
        return basic().size();
    }

    @Override
    public int alignment() {
        return basic().alignment();
    }

    @Override
    public boolean isComplete() {
        return underlying != null;
    }

    @Override
    public String toString() {
        return "enum " + (tag == null ? "<anonymous>" : tag);
    }
}
