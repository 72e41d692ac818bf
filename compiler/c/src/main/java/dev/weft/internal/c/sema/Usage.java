package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Variable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Notes the reads and writes of automatic variables in source order, for warnings. A read is reported as uninitialized
 * only when that is certain: no write precedes it in the text, and none that follows can come round to it.
 */
final class Usage {
    /** A read that no write precedes; {@code repeatable} if it is in a loop or after a label. */
    private record EarlyRead(Variable variable, int at, boolean repeatable) {}

    private final BitSet written = new BitSet();
    private final BitSet readEarly = new BitSet();
    private final List<EarlyRead> earlyReads = new ArrayList<>();
    private int[] usesBeyondStores = new int[16];

    /** Notes that an expression names the variable. */
    void mention(Variable variable) {
        if (variable.number() >= usesBeyondStores.length) {
            usesBeyondStores = Arrays.copyOf(usesBeyondStores, 2 * variable.number());
        }
        if (variable.number() >= 0) {
            usesBeyondStores[variable.number()]++;
        }
    }

    /** Notes that a place is stored to by an assignment whose value is dropped. */
    void onlyStore(Expression place) {
        Variable variable = automatic(place);
        if (variable != null && variable.number() < usesBeyondStores.length) {
            usesBeyondStores[variable.number()]--;
        }
    }

    boolean isOnlyStored(Variable variable) {
        int number = variable.number();
        return number >= 0 && number < usesBeyondStores.length && usesBeyondStores[number] == 0;
    }

    /** Notes that a place is written, or may be through its address. */
    void write(Expression place) {
        Variable variable = automatic(place);
        if (variable != null) {
            write(variable);
        }
    }

    void write(Variable variable) {
        written.set(variable.number());
    }

    void read(Expression place, boolean repeatable) {
        Variable variable = automatic(place);
        if (variable != null
                && !written.get(variable.number())
                && !readEarly.get(variable.number())
                && variable.type().isScalar()
                && variable.register() == null) {
            readEarly.set(variable.number());
            earlyReads.add(new EarlyRead(variable, place.at(), repeatable));
        }
    }

    void reportUninitialized(Reporter reporter) {
        for (EarlyRead read : earlyReads) {
            if (!read.repeatable() || !written.get(read.variable().number())) {
                reporter.warn(Warning.UNINITIALIZED, read.at(), "'" + read.variable() + "' is used uninitialized");
            }
        }
    }

    private static @Nullable Variable automatic(Expression place) {
        return place instanceof Reference reference
                        && reference.symbol() instanceof Variable variable
                        && variable.number() >= 0
                ? variable
                : null;
    }
}
