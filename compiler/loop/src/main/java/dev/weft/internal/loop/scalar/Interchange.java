package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Plane;
import dev.weft.internal.loop.form.Tidy;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Exchanges two perfectly nested counted loops when that makes the inner one walk memory in shorter strides.
 *
 * <p>The control flow stays. Each loop gets a new counter and the other's trip count, and the old induction variables
 * are computed from the new counters inside the inner loop. The order of two accesses changes only if one comes later
 * in one loop and earlier in the other, so no such pair may overlap.
 */
public final class Interchange {
    private final CountedLoop outer;
    private final CountedLoop inner;
    private final Map<Value, Plane> planes = new LinkedHashMap<>();

    private Interchange(CountedLoop outer, CountedLoop inner) {
        this.outer = outer;
        this.inner = inner;
    }

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        int line = context.profile().getMemory().getLineBytes();
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            Loop parent = loop.parent();
            CountedLoop outer = parent == null || parent.children().size() > 1 ? null : nest.counted(parent);
            CountedLoop inner = outer == null ? null : nest.counted(loop);
            if (outer == null || inner == null || !outer.hasOneExit() || !inner.hasOneExit()) {
                continue;
            }
            Interchange interchange = new Interchange(outer, inner);
            if (!interchange.findPlanes() || !(context.isForced() || interchange.gains(line))) {
                continue;
            }
            String obstacle = interchange.obstacle();
            if (obstacle == null) {
                context.applied(loop.position(), "interchanged with the loop around it, for shorter strides");
                interchange.exchange();
                changed = true;
            } else {
                context.missed(loop.position(), "not interchanged, though its strides would be shorter: " + obstacle);
            }
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private @Nullable Plane plane(Value value) {
        return Plane.of(value, outer, inner);
    }

    private boolean findPlanes() {
        for (Value value : outer.loop().instructions()) {
            if (value.readsMemory() || value.writesMemory()) {
                Plane plane = value.isPlainAccess() ? plane(value.operand(0)) : null;
                if (plane == null) {
                    return false;
                }
                planes.put(value, plane);
            }
        }
        return true;
    }

    private boolean gains(int line) {
        long now = planes.values().stream()
                .mapToLong(plane -> newBytes(plane.innerStep(), line))
                .sum();
        long exchanged = planes.values().stream()
                .mapToLong(plane -> newBytes(plane.outerStep(), line))
                .sum();
        return exchanged * 3 < now * 2;
    }

    /** How many bytes of fresh cache lines an access needs on each trip. An unknown stride is taken to be long. */
    private static long newBytes(Polynomial step, int line) {
        return step.isConstant() && step.constant() > -line && step.constant() < line
                ? Math.abs(step.constant())
                : line;
    }

    private @Nullable String obstacle() {
        Polynomial innerTrips = inner.trips().polynomial();
        if (innerTrips == null || !innerTrips.isInvariantIn(outer.loop())) {
            return "its trip count depends on the outer loop";
        }
        for (Value value : outer.loop().instructions()) {
            boolean header = value.is(Op.PHI)
                    && (value.block() == outer.loop().header()
                            || value.block() == inner.loop().header());
            if (header ? plane(value) == null : !isMovable(value)) {
                return header ? "a value is carried from trip to trip" : "the loops are not perfectly nested";
            }
            if (LoopCopies.escapes(value, inner.loop().contains(value) ? inner.loop() : outer.loop())) {
                return "one of its values is used after it";
            }
        }
        for (Value first : planes.keySet()) {
            for (Value second : planes.keySet()) {
                if (first.is(Op.STORE)
                        && outer.nest().aliasing().mayEverOverlap(first, second)
                        && !keepsOrder(first, second)) {
                    return "two of its accesses might change places";
                }
            }
        }
        return null;
    }

    /** Whether an instruction is in the inner loop, or could be run there instead. */
    private boolean isMovable(Value value) {
        if (inner.loop().contains(value)) {
            return !value.is(Op.TRAP);
        }
        return value.is(Op.JUMP)
                || value == LoopNest.latch(outer.loop()).terminator()
                || value.isSpeculatable()
                || (value.is(Op.LOAD)
                        && planes.keySet().stream()
                                .noneMatch(other -> other.is(Op.STORE)
                                        && outer.nest().aliasing().mayEverOverlap(other, value)));
    }

    /** Whether two accesses can meet only in trips that keep their order: in one column, or in one row. */
    private boolean keepsOrder(Value first, Value second) {
        Plane one = Objects.requireNonNull(planes.get(first));
        Plane other = Objects.requireNonNull(planes.get(second));
        int size = first.accessedType().bytes();
        Polynomial gap = other.start().minus(one.start());
        if (!one.outerStep().equals(other.outerStep())
                || !one.innerStep().equals(other.innerStep())
                || size != second.accessedType().bytes()
                || !one.outerStep().isConstant()
                || one.outerStep().constant() < size) {
            return false;
        }
        Polynomial columns = outer.trips().polynomial();
        Polynomial slack = columns == null ? null : one.innerStep().minus(columns.times(one.outerStep()));
        boolean rowsApart = one.innerStep().equals(Polynomial.ZERO)
                || (slack != null && slack.isConstant() && slack.constant() >= 0);
        // With rows that do not run into each other, a gap of whole rows leaves both accesses in one column.
        return rowsApart
                && IntStream.rangeClosed(-4, 4)
                        .anyMatch(rows -> gap.equals(one.innerStep().times(rows)));
    }

    private void exchange() {
        Builder before = LoopNest.before(outer.loop());
        Value outerTrips = outer.trips().emit(before);
        Value innerTrips = Objects.requireNonNull(inner.trips().polynomial()).emit(before, Type.I64);
        Map<Value, Plane> variables = new LinkedHashMap<>();
        Stream.concat(outer.loop().header().phis().stream(), inner.loop().header().phis().stream())
                .forEach(phi -> variables.put(phi, Objects.requireNonNull(plane(phi))));
        List<Value> between = outer.loop().instructions().stream()
                .filter(value -> !inner.loop().contains(value)
                        && !value.is(Op.PHI)
                        && !value.op().isTerminator())
                .toList();
        Value top = inner.loop().header().afterPhis();
        Polynomial oldInner = Polynomial.of(outer.recount(innerTrips));
        Polynomial oldOuter = Polynomial.of(inner.recount(outerTrips));
        variables.forEach((phi, plane) -> phi.replaceUsesWith(plane.start()
                .plus(plane.outerStep().times(oldOuter))
                .plus(plane.innerStep().times(oldInner))
                .emit(Builder.before(top), phi.type())));
        between.forEach(value -> value.moveBefore(top));
        variables.keySet().forEach(Value::remove);
    }
}
