package dev.weft.internal.c.ast;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What must be done on leaving the scope of one variable: a call of its cleanup function, or the release of a
 * variable-length array. The pending cleanups at a point of the program form a chain, innermost first.
 */
public final class Cleanup {
    private final Expression action;
    private final @Nullable Cleanup outer;

    public Cleanup(Expression action, @Nullable Cleanup outer) {
        this.action = action;
        this.outer = outer;
    }

    /** The actions of a jump from where {@code from} is pending to where {@code to} is, in order. */
    public static List<Expression> between(@Nullable Cleanup from, @Nullable Cleanup to) {
        List<Expression> actions = new ArrayList<>();
        for (Cleanup cleanup = from; cleanup != null && cleanup != to; cleanup = cleanup.outer) {
            actions.add(cleanup.action);
        }
        return actions;
    }

    /** Whether such a jump only leaves scopes, and enters none that has a cleanup. */
    public static boolean onlyLeaves(@Nullable Cleanup from, @Nullable Cleanup to) {
        Cleanup cleanup = from;
        while (cleanup != null && cleanup != to) {
            cleanup = cleanup.outer;
        }
        return cleanup == to;
    }
}
