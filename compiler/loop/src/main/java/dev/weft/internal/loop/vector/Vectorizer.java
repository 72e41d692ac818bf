package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Tidy;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Vectorizes counted innermost loops of one block, as a {@link LeadingLoop} behind any overlap checks.
 *
 * <p>Each width that fits is emitted into a scratch block and priced by the profile, so the cost model sees exactly
 * the code that it decides on. A core that reorders also gets several parts to a trip, to share the counting and to
 * split reductions; at -O3 a narrower vector loop then takes most of what is left.
 */
public final class Vectorizer {
    private static final int MAX_SIZE = 200;
    private static final int MAX_ACCESSES = 48;
    private static final int MIN_VECTOR_BITS = 32;
    private static final int MAX_UNROLLED_SIZE = 64;

    /** What a load that must wait for stores to reach the cache loses, in cycles. */
    private static final int FORWARDING_STALL = 12;

    /** A width, with the modelled cycles and the instructions of one part. */
    private record Choice(int lanes, double cycles, int size, int recurrence) {
        double cyclesPerTrip() {
            return cycles / lanes;
        }
    }

    private final PassContext context;
    private final Machine machine;

    /** For the header of each remainder that deserves a second vector loop, the most lanes that it may have. */
    private final Map<Block, Integer> remainders = new HashMap<>();

    private Vectorizer(PassContext context) {
        this.context = context;
        machine = new Machine(context);
    }

    public static void run(Function function, PassContext context) {
        Vectorizer vectorizer = new Vectorizer(context);
        if (vectorizer.machine.model().vectorBits() == 0) {
            return;
        }
        LoopNest nest = LoopNest.of(function);
        int blocks = function.blockLimit();
        nest.innermost().forEach(loop -> vectorizer.consider(nest, loop));
        if (!vectorizer.remainders.isEmpty()) {
            LoopNest rest = LoopNest.of(function);
            rest.innermost().forEach(loop -> vectorizer.vectorizeRemainder(rest, loop));
        }
        if (function.blockLimit() > blocks) {
            Tidy.run(function, context);
        }
    }

    private void consider(LoopNest nest, Loop loop) {
        CountedLoop counted = nest.counted(loop);
        String obstacle = counted == null ? "its trip count is not known on entry" : obstacle(counted);
        if (counted != null && obstacle == null) {
            VectorPlan plan = new VectorPlan(counted, machine, context.options());
            obstacle = plan.obstacle();
            obstacle = obstacle == null ? vectorize(plan) : obstacle;
        }
        if (obstacle != null) {
            context.missed(loop.position(), "not vectorized: " + obstacle);
        }
    }

    private static @Nullable String obstacle(CountedLoop counted) {
        List<Value> body = counted.loop().instructions();
        if (counted.loop().blocks().size() > 1) {
            return counted.hasOneExit()
                    ? "it has a condition that cannot become a select"
                    : "it has more than one exit";
        } else if (body.size() > MAX_SIZE
                || body.stream().filter(Value::isPlainAccess).count() > MAX_ACCESSES) {
            return "it is too large";
        } else if (counted.isShort()) {
            return "it makes too few trips";
        }
        for (Value value : body) {
            Type type = value.accessedType();
            if (!(value.op().isComputation() || value.isPlainAccess() || value.is(Op.PHI) || value.is(Op.BRANCH))) {
                return "it has a "
                        + (value.detail() instanceof Access ? "volatile, atomic or block access" : value.op());
            } else if (type.isVector() || type.bits() > Long.SIZE || (value.is(Op.LOAD) && type == Type.PTR)) {
                return "it works on values of type " + type;
            }
        }
        return null;
    }

    /** Vectorizes if that pays, and otherwise says why not. */
    private @Nullable String vectorize(VectorPlan plan) {
        CountedLoop counted = plan.counted();
        boolean eager = context.isAt(Level.O3) || context.isForced();
        int checks = plan.memory().checks().count();
        if (checks > context.parameter("max-checks", eager ? 10 : 4)) {
            return "it would need " + checks + " overlap checks; declare the pointers restrict";
        }
        Choice choice = choose(plan, counted.trips().constant().orElse(Long.MAX_VALUE));
        if (choice == null) {
            return "no vector width fits its types, dependences and trip count";
        }
        double scalar = machine.cyclesPerTrip(counted.loop());
        String figures =
                String.format(Locale.ROOT, "modelled %.2f cycles a trip against %.2f", choice.cyclesPerTrip(), scalar);
        if (!context.isForced() && choice.cyclesPerTrip() * (eager ? 1.15 : 1.5) > scalar) {
            return "it would not pay: " + figures;
        }
        int parts = parts(plan, choice, eager);
        context.applied(
                counted.loop().position(),
                "vectorized: " + choice.lanes() + " lanes, " + parts + " to a trip, " + checks + " overlap checks; "
                        + figures);
        emit(plan, choice.lanes(), parts);
        int factor = choice.lanes() * parts;
        long left = counted.trips().constant().orElse(-1) % factor;
        if (eager
                && factor >= 8
                && (left < 0 || left >= factor / 4)
                && !machine.model().inOrder()) {
            remainders.put(counted.loop().header(), Math.min(choice.lanes(), Math.max(4, factor / 4)));
        }
        return null;
    }

    private void vectorizeRemainder(LoopNest nest, Loop loop) {
        Integer maxLanes = remainders.get(loop.header());
        CountedLoop counted = maxLanes == null ? null : nest.counted(loop);
        if (maxLanes != null && counted != null) {
            VectorPlan plan = new VectorPlan(counted, machine, context.options());
            Choice choice = plan.obstacle() == null ? choose(plan, maxLanes) : null;
            if (choice != null) {
                Block header = emit(plan, choice.lanes(), 1);
                header.terminator().setImmediate(CountedLoop.SHORT_LOOP_PERCENT);
            }
        }
    }

    private @Nullable Choice choose(VectorPlan plan, long maxLanes) {
        Choice best = null;
        long limit = Math.min(maxLanes, plan.memory().maxLanes());
        for (int lanes = machine.model().vectorBits() / plan.laneBits().getMax();
                lanes >= 2 && lanes * plan.laneBits().getMin() >= MIN_VECTOR_BITS;
                lanes /= 2) {
            Choice choice = lanes <= limit && Type.I8.withLanes(lanes) != null ? price(plan, lanes) : null;
            if (choice != null && (best == null || choice.cyclesPerTrip() < best.cyclesPerTrip())) {
                best = choice;
            }
        }
        return best;
    }

    private Choice price(VectorPlan plan, int lanes) {
        Function function = plan.counted().nest().function();
        Block setup = function.newBlock();
        Block scratch = function.newBlock();
        VectorBody body = new VectorBody(
                plan, lanes, 1, Builder.atEnd(setup), scratch.addPhi(Type.I64), phi -> function.undef(phi.type()));
        List<Value> code = body.builder.block().instructions();
        double cycles = machine.throughput(code)
                + 2.0 / machine.model().issueWidth()
                + (plan.memory().stallsAt(lanes) ? FORWARDING_STALL : 0);
        int size = (int) code.stream()
                .filter(value -> value.type().isVector() || value.isPlainAccess())
                .count();
        // Lanes that are only gathered and stored again are better stored one by one.
        boolean computes = code.stream()
                .anyMatch(value -> value.type().isVector() && value.op().isComputation() && !value.is(Op.VECTOR));
        cycles *= computes || code.stream().noneMatch(value -> value.is(Op.VECTOR)) ? 1 : 2;
        Stream.of(scratch, setup).forEach(block -> block.forEach(Value::remove));
        return new Choice(
                lanes,
                cycles,
                size,
                plan.reductions().isEmpty()
                        ? 0
                        : machine.recurrence(plan.counted().loop()));
    }

    private int parts(VectorPlan plan, Choice choice, boolean eager) {
        boolean schedulerUnrolls = machine.model().inOrder() && context.isEnabled("modulo-sched", Level.SPEED);
        int wanted = schedulerUnrolls
                ? (int) Math.ceil(choice.recurrence() / choice.cycles())
                : MAX_UNROLLED_SIZE / Math.max(1, choice.size());
        int parts = Integer.highestOneBit(
                Math.max(1, Math.min(wanted, context.parameter("max-interleave", eager ? 4 : 2))));
        while (parts > 1 && plan.counted().hasFewerTripsThan(2L * parts * choice.lanes())) {
            parts /= 2;
        }
        return parts;
    }

    private static Block emit(VectorPlan plan, int lanes, int parts) {
        LeadingLoop leading =
                new LeadingLoop(plan.counted(), lanes * parts, plan.memory().readsAhead() ? 1 : 0, 0);
        plan.guard(leading, lanes);
        new VectorBody(plan, lanes, parts, leading.setup(), leading.done(), leading::initial).finish(leading);
        leading.leaveFewTrips();
        return leading.header();
    }
}
