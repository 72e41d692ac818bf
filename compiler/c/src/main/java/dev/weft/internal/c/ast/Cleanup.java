package dev.weft.internal.c.ast;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What it takes to leave or enter one scope: that of a variable with a cleanup function, of a variable-length array, or
 * of a statement expression. The scopes that are open at a point of the program form a chain, innermost first.
 */
public final class Cleanup {
    private @Nullable Expression action;
    private final @Nullable String barrier;
    private final @Nullable Cleanup outer;
    private final int depth;

    /**
     * Opens a scope.
     *
     * @param action what to evaluate on leaving it
     * @param barrier its description, if no jump may enter it
     */
    public Cleanup(@Nullable Expression action, @Nullable String barrier, @Nullable Cleanup outer) {
        this.action = action;
        this.barrier = barrier;
        this.outer = outer;
        this.depth = outer == null ? 1 : outer.depth + 1;
    }

    /** Keeps the open scopes from giving back their stack, since memory from {@code alloca} must outlive them. */
    public static void keepStack(@Nullable Cleanup innermost) {
        for (Cleanup scope = innermost; scope != null; scope = scope.outer) {
            if (scope.action instanceof Expression.BuiltinCall call && call.builtin() == Builtin.STACK_RESTORE) {
                scope.action = null;
            }
        }
    }

    /** The actions of a jump from where {@code from} is pending to where {@code to} is, in order. */
    public static List<Expression> between(@Nullable Cleanup from, @Nullable Cleanup to) {
        List<Expression> actions = new ArrayList<>();
        Cleanup shared = shared(from, to);
        for (Cleanup left = from; left != null && left != shared; left = left.outer) {
            if (left.action != null) {
                actions.add(left.action);
            }
        }
        return actions;
    }

    /** The description of a scope that such a jump would enter but must not; null if the jump is allowed. */
    public static @Nullable String barrier(@Nullable Cleanup from, @Nullable Cleanup to) {
        Cleanup shared = shared(from, to);
        for (Cleanup entered = to; entered != null && entered != shared; entered = entered.outer) {
            if (entered.barrier != null) {
                return entered.barrier;
            }
        }
        return null;
    }

    private static @Nullable Cleanup shared(@Nullable Cleanup first, @Nullable Cleanup second) {
        Cleanup a = first;
        Cleanup b = second;
        while (a != null && b != null && a != b) {
            if (a.depth >= b.depth) {
                a = a.outer;
            } else {
                b = b.outer;
            }
        }
        return a == b ? a : null;
    }
}
