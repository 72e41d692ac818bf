package dev.weft.internal.c.ast;

import org.jspecify.annotations.Nullable;

/** A target of jumps, named in the source or made for a loop or a case. Compared by identity. */
public final class Label {
    private final int number;
    private final String name;
    private @Nullable Cleanup pending;
    private boolean placed;
    private boolean used;

    public Label(int number, String name) {
        this.number = number;
        this.name = name;
    }

    /** Dense within the function. */
    public int number() {
        return number;
    }

    /** The name in the source, which need not be unique; empty if there is none. */
    public String name() {
        return name;
    }

    public void place(@Nullable Cleanup cleanups) {
        pending = cleanups;
        placed = true;
    }

    public boolean isPlaced() {
        return placed;
    }

    /** The cleanups that are pending at the label. */
    public @Nullable Cleanup pending() {
        return pending;
    }

    public void use() {
        used = true;
    }

    /** Whether anything jumps here explicitly, or takes the address. */
    public boolean isUsed() {
        return used;
    }
}
