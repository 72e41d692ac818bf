package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dependences.Distances;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Plane;
import dev.weft.internal.loop.form.Reduction;
import dev.weft.internal.loop.form.Tidy;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Unroll-and-jam (Callahan, Cocke and Kennedy, "Estimating Interlock and Improving Balance for Pipelined
 * Architectures", 1988): where an inner loop waits on a recurrence that may not be reordered, as the sum of a matrix
 * product does, one inner loop runs the recurrences of several outer trips side by side. Each keeps its own order, so
 * every result is the same to the bit.
 *
 * <p>The {@linkplain NestPath head} and the inner loop of a trip then come before the tails of the trips before it. So
 * they may use nothing that those compute, and a store may meet no other trip's access in another of the three parts.
 * Where alias analysis cannot tell, the bytes that the two sweep in the whole nest are compared before it. The original
 * nest stays, for the trips left over and in case that fails. An inner loop that stores is left alone.
 */
public final class Jamming {
    private static final int MOST_COPIES = 4;
    private static final int MOST_CHAINS = 8;
    private static final int MAX_INNER_SIZE = 40;
    private static final int MAX_NEST_SIZE = 100;
    private static final int MAX_CHECKS = 8;
    private static final double LEAST_SPEEDUP = 1.5;

    /** The addresses of an access, and its size. */
    private record Sweep(Plane plane, int bytes) {}

    private record Check(Sweep one, Sweep other) {}

    private final NestPath path;
    private final CountedLoop outer;
    private final CountedLoop inner;
    private final Set<Check> checks = new LinkedHashSet<>();

    private Jamming(NestPath path) {
        this.path = path;
        outer = path.outer();
        inner = path.inner();
    }

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            NestPath path = pathAround(loop, nest);
            int factor = path == null ? 1 : factor(path, context);
            if (path == null || factor == 1) {
                continue;
            }
            Jamming jamming = new Jamming(path);
            String obstacle = jamming.obstacle();
            if (obstacle == null) {
                int count = jamming.checks.size();
                context.applied(
                        loop.position(),
                        "runs " + factor + " trips of the loop around it side by side, to overlap their recurrences"
                                + (count == 0 ? "" : ", behind " + count + " overlap checks"));
                jamming.jam(factor);
                changed = true;
            } else {
                context.missed(loop.position(), "not jammed, though it waits on a recurrence: " + obstacle);
            }
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private static @Nullable NestPath pathAround(Loop loop, LoopNest nest) {
        Loop parent = loop.parent();
        if (parent == null
                || parent.children().size() > 1
                || loop.blocks().size() > 1
                || loop.size() > MAX_INNER_SIZE
                || parent.size() > MAX_NEST_SIZE
                || !LoopCopies.canCopy(parent)) {
            return null;
        }
        CountedLoop outer = nest.counted(parent);
        CountedLoop inner = outer == null || !outer.hasOneExit() ? null : nest.counted(loop);
        return outer == null || inner == null ? null : NestPath.of(outer, inner);
    }

    /** A reduction that may be reordered is better left to the vectorizer, or split. */
    private static int factor(NestPath path, PassContext context) {
        CountedLoop inner = path.inner();
        List<Value> chains = inner.loop().header().phis().stream()
                .filter(phi -> inner.evolution(phi) == null)
                .toList();
        int factor = Integer.highestOneBit(Math.min(MOST_COPIES, MOST_CHAINS / Math.max(1, chains.size())));
        if (context.isForced()) {
            return Math.max(2, factor);
        }
        boolean gains = factor > 1
                && !path.outer().isShort()
                && !path.outer().hasFewerTripsThan(factor)
                && chains.stream().anyMatch(phi -> Reduction.of(phi, inner.loop(), context.options()) == null)
                && speedup(path, factor, new Machine(context)) >= LEAST_SPEEDUP;
        return gains ? factor : 1;
    }

    /** What only waiting for the recurrence costs, over what the jammed loop will need for each of its copies. */
    private static double speedup(NestPath path, int factor, Machine machine) {
        Set<Value> shared = path.shared();
        List<Value> jammed = path.inner().loop().instructions().stream()
                .flatMap(value -> Collections.nCopies(shared.contains(value) ? 1 : factor, value).stream())
                .toList();
        int recurrence = machine.recurrence(path.inner().loop());
        return factor * recurrence / Math.max(recurrence, machine.throughput(jammed));
    }

    private @Nullable String obstacle() {
        Polynomial trips = inner.trips().polynomial();
        if (trips == null || !trips.isInvariantIn(outer.loop())) {
            return "its trip count depends on the outer loop";
        }
        List<Value> body = inner.loop().instructions().stream()
                .filter(value -> !value.op().isTerminator())
                .toList();
        if (body.stream().anyMatch(value -> value.is(Op.STORE))) {
            return "it stores to memory; sum in a local variable, or declare the pointers restrict";
        }
        if (!Stream.of(path.head(), body, path.tail())
                .flatMap(List::stream)
                .allMatch(value -> value.is(Op.PHI) || value.isPlainAccess() || value.isSpeculatable())) {
            return "the nest has a call, a volatile access or something that can trap";
        }
        if (Stream.concat(path.head().stream(), body.stream())
                .flatMap(value -> Arrays.stream(value.operands()))
                .anyMatch(path.totals()::contains)) {
            return "it needs a result of the outer trip before";
        }
        boolean apart =
                separate(path.head(), body) && separate(body, path.tail()) && separate(path.head(), path.tail());
        return apart && checks.size() <= MAX_CHECKS ? null : "a store may alias an access of another outer trip";
    }

    /** Whether no store of one part meets an access of the other in another trip, given the checks that this adds. */
    private boolean separate(List<Value> part, List<Value> other) {
        List<Value> later = other.stream().filter(Value::isPlainAccess).toList();
        return part.stream()
                .filter(Value::isPlainAccess)
                .allMatch(first -> later.stream()
                        .allMatch(second -> (first.is(Op.LOAD) && second.is(Op.LOAD)) || separate(first, second)));
    }

    private boolean separate(Value first, Value second) {
        Distances distances = outer.dependences().distances(first, second);
        if (distances.isEmpty() || distances.equals(new Distances(0, 0))) {
            return true;
        }
        Sweep one = sweep(first);
        Sweep other = sweep(second);
        if (one == null
                || other == null
                || one.plane().start().minus(other.plane().start()).isConstant()) {
            return false;
        }
        if (!checks.contains(new Check(other, one))) {
            checks.add(new Check(one, other));
        }
        return true;
    }

    private @Nullable Sweep sweep(Value access) {
        Plane plane = Plane.of(access.operand(0), outer, inner);
        return plane == null ? null : new Sweep(plane, access.accessedType().bytes());
    }

    private void jam(int factor) {
        Polynomial innerTrips = Objects.requireNonNull(inner.trips().polynomial());
        LeadingLoop leading = new LeadingLoop(outer, factor, 0, 0);
        Builder setup = leading.setup();
        path.guards().forEach((guard, holds) -> leading.require(holds ? guard : setup.unary(Op.NOT, guard)));
        Polynomial lastOuter = Polynomial.of(leading.trips()).plus(-1);
        for (Check check : checks) {
            Value[] one = ends(check.one(), lastOuter, innerTrips.plus(-1), setup);
            Value[] other = ends(check.other(), lastOuter, innerTrips.plus(-1), setup);
            leading.require(setup.binary(
                    Op.OR,
                    setup.compare(Predicate.ULE, one[1], other[0]),
                    setup.compare(Predicate.ULE, other[1], one[0])));
        }
        JammedNest.write(path, leading, factor);
        leading.leaveFewTrips();
    }

    /** The first byte that is swept, and the one after the last. */
    private static Value[] ends(Sweep sweep, Polynomial lastOuter, Polynomial lastInner, Builder builder) {
        Plane plane = sweep.plane();
        Value low = plane.start().emit(builder, Type.I64);
        Value high = builder.binary(Op.ADD, low, sweep.bytes());
        for (Polynomial travel :
                List.of(plane.outerStep().times(lastOuter), plane.innerStep().times(lastInner))) {
            Value bytes = travel.emit(builder, Type.I64);
            low = builder.binary(Op.ADD, low, builder.binary(Op.SMIN, bytes, 0));
            high = builder.binary(Op.ADD, high, builder.binary(Op.SMAX, bytes, 0));
        }
        return new Value[] {low, high};
    }
}
