package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Polynomial;
import org.jspecify.annotations.Nullable;

/** How a value changes in a nest of two loops: an invariant start, and its steps in the outer loop and in the inner. */
public record Plane(Polynomial start, Polynomial outerStep, Polynomial innerStep) {

    /** Null if the value is not linear in both. */
    public static @Nullable Plane of(Value value, CountedLoop outer, CountedLoop inner) {
        Evolution within = inner.evolution(value);
        Evolution across = within == null
                ? null
                : outer.induction().evolution(within.start(), value.type().bits(), outer.loop());
        return across == null || within == null || !within.step().isInvariantIn(outer.loop())
                ? null
                : new Plane(across.start(), across.step(), within.step());
    }
}
