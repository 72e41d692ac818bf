package dev.weft.internal.ir;

import org.jspecify.annotations.Nullable;

/**
 * A block or a value. Each equals only itself, but hashes by its id, so that hash tables of them iterate in the same
 * order on every run.
 */
public abstract sealed class Numbered permits Block, Value {
    private final int id;

    Numbered(int id) {
        this.id = id;
    }

    /**
     * A number below {@link Function#blockLimit} or {@link Function#valueLimit} that no other of its kind has there.
     */
    public final int id() {
        return id;
    }

    @Override
    public final int hashCode() {
        return id;
    }

    @Override
    public final boolean equals(@Nullable Object other) {
        return this == other;
    }
}
