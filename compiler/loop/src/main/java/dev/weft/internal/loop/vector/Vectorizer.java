package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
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
import org.jspecify.annotations.Nullable;

/**
 * Vectorizes counted innermost loops, as a {@link LeadingLoop} behind any overlap checks. A {@link VectorPlan} says
 * what is legal, a {@link Choice} what is cheapest, and {@link VectorBody} writes the code.
 *
 * <p>A core that reorders gets several parts to a trip, to share the counting and to split reductions. The trips that
 * are left go to smaller vector loops. Where running a trip twice does no harm, the first of those takes them all, by
 * stepping back for its last vector.
 */
public final class Vectorizer {
    private static final int MAX_SIZE = 200;
    private static final int MAX_BLOCKS = 16;
    private static final int MAX_ACCESSES = 48;
    private static final int MAX_UNROLLED_SIZE = 64;

    /** A branch within a loop is taken to be mispredicted once in so many trips. */
    private static final int TRIPS_PER_MISPREDICTION = 16;

    /**
     * A scalar loop that deserves another vector loop in front of it.
     *
     * @param lanes the most that the next loop may have
     * @param bound fewer trips than this are left
     * @param allTrips the trips of the loop as it was written, if those that are done may be repeated
     */
    private record Remainder(int lanes, int bound, @Nullable Value allTrips) {}

    private final PassContext context;
    private final Machine machine;
    private final boolean eager;

    /** By the loop's header. */
    private final Map<Block, Remainder> remainders = new HashMap<>();

    private Vectorizer(PassContext context) {
        this.context = context;
        machine = new Machine(context);
        eager = context.isAt(Level.O3) || context.isForced();
    }

    public static void run(Function function, PassContext context) {
        Vectorizer vectorizer = new Vectorizer(context);
        if (vectorizer.machine.model().vectorBits() == 0) {
            return;
        }
        LoopNest nest = LoopNest.of(function);
        boolean changed = gatherFlags(nest);
        nest = changed ? LoopNest.of(function) : nest;
        int blocks = function.blockLimit();
        for (Loop loop : nest.innermost()) {
            String obstacle = vectorizer.vectorize(nest, loop);
            if (obstacle != null) {
                context.missed(loop.position(), "not vectorized: " + obstacle);
            }
            changed |= obstacle == null;
        }
        while (!vectorizer.remainders.isEmpty()) {
            vectorizer.vectorizeRemainders(LoopNest.of(function));
        }
        if (changed) {
            Tidy.run(function, context);
        } else if (function.blockLimit() > blocks) {
            function.removeUnreachableBlocks();
        }
    }

    private static boolean gatherFlags(LoopNest nest) {
        List<CountedLoop> candidates = nest.innermost().stream()
                .map(nest::counted)
                .filter(counted -> counted != null && obstacle(counted) == null)
                .toList();
        boolean changed = false;
        for (CountedLoop counted : candidates) {
            changed |= Flags.gather(counted);
        }
        return changed;
    }

    /** Vectorizes if that is legal and pays, and otherwise says why not. */
    private @Nullable String vectorize(LoopNest nest, Loop loop) {
        CountedLoop counted = nest.counted(loop);
        String obstacle = counted == null ? "its trip count is not known on entry" : obstacle(counted);
        if (counted == null || obstacle != null) {
            return obstacle;
        }
        VectorPlan plan = new VectorPlan(counted, machine, context.options());
        obstacle = plan.obstacle();
        return obstacle == null ? vectorize(plan) : obstacle;
    }

    private static @Nullable String obstacle(CountedLoop counted) {
        List<Value> body = counted.loop().instructions();
        if (!counted.hasOneExit()) {
            return "it has more than one exit";
        } else if (body.size() > MAX_SIZE
                || counted.loop().blocks().size() > MAX_BLOCKS
                || body.stream().filter(Value::isPlainAccess).count() > MAX_ACCESSES) {
            return "it is too large";
        } else if (counted.isShort()) {
            return "it makes too few trips";
        }
        for (Value value : body) {
            Type type = value.accessedType();
            boolean control = value.is(Op.PHI) || value.is(Op.BRANCH) || value.is(Op.JUMP);
            if (!(value.op().isComputation() || value.isPlainAccess() || value.is(Op.PREFETCH) || control)) {
                return "it has a "
                        + (value.detail() instanceof Access ? "volatile, atomic or block access" : value.op());
            } else if (type.isVector() || type.bits() > Long.SIZE || (value.is(Op.LOAD) && type == Type.PTR)) {
                return "it works on values of type " + type;
            }
        }
        return null;
    }

    private @Nullable String vectorize(VectorPlan plan) {
        CountedLoop counted = plan.counted();
        int checks = plan.memory().checks().count();
        if (checks > context.parameter("max-checks", eager ? 10 : 4)) {
            return "it would need " + checks + " overlap checks; declare the pointers restrict";
        }
        Choice choice = Choice.best(plan, counted.trips().constant().orElse(Long.MAX_VALUE));
        String serial = plan.recurrences().cause();
        if (choice == null) {
            return serial != null ? serial : "no vector width fits its types, dependences and trip count";
        }
        double scalar = scalarCycles(counted.loop());
        String figures =
                String.format(Locale.ROOT, "modelled %.2f cycles a trip against %.2f", choice.cyclesPerTrip(), scalar);
        if (!context.isForced() && choice.cyclesPerTrip() * (eager ? 1.15 : 1.5) > scalar) {
            return serial != null ? serial : "it would not pay: " + figures;
        }
        int parts = parts(plan, choice);
        context.applied(
                counted.loop().position(),
                "vectorized: " + choice.lanes() + " lanes, " + parts + " to a trip, " + checks + " overlap checks; "
                        + figures + (serial == null ? "" : "; in part, as " + serial));
        int factor = choice.lanes() * parts;
        LeadingLoop leading = new LeadingLoop(counted, factor, plan.memory().readsAhead() ? 1 : 0, 0);
        Value allTrips = eager && plan.mayRepeatTrips() ? leading.trips() : null;
        long left = counted.trips().constant().orElse(-1) % factor;
        emit(plan, leading, choice.lanes(), parts, null);
        if (plan.prefetches().isEmpty() && (left < 0 || left >= Math.max(2, factor / 4))) {
            noteRemainder(counted, choice.lanes(), factor, allTrips);
        }
        return null;
    }

    private double scalarCycles(Loop loop) {
        long branches = loop.blocks().stream()
                .filter(block -> block != loop.latch() && block.terminator().is(Op.BRANCH))
                .count();
        return machine.unrolledCyclesPerTrip(loop)
                + (double) branches * context.profile().getCore().getMispredictPenalty() / TRIPS_PER_MISPREDICTION;
    }

    private int parts(VectorPlan plan, Choice choice) {
        int recurrence = plan.recurrences().reductions().isEmpty()
                ? 0
                : machine.recurrence(plan.counted().loop());
        int wanted = machine.schedulerUnrolls()
                ? (int) Math.ceil(recurrence / choice.cycles())
                : plan.recurrences().serial().isEmpty() && plan.prefetches().isEmpty()
                        ? MAX_UNROLLED_SIZE / Math.max(1, choice.size())
                        : 1;
        int parts = Integer.highestOneBit(
                Math.max(1, Math.min(wanted, context.parameter("max-interleave", eager ? 4 : 2))));
        while (parts > 1 && plan.counted().hasFewerTripsThan(2L * parts * choice.lanes())) {
            parts /= 2;
        }
        return parts;
    }

    /** Asks for another vector loop, if so many trips may be left that it is worth its code. */
    private void noteRemainder(CountedLoop counted, int lanes, int bound, @Nullable Value allTrips) {
        if (allTrips != null
                ? bound >= 4
                : bound >= (!eager ? 32 : machine.model().inOrder() ? 16 : 8)) {
            int next = allTrips != null ? lanes : Math.min(lanes, Math.max(4, bound / 4));
            remainders.put(counted.loop().header(), new Remainder(next, bound, allTrips));
        }
    }

    private void vectorizeRemainders(LoopNest nest) {
        Map<Block, Remainder> wanted = Map.copyOf(remainders);
        remainders.clear();
        for (Loop loop : nest.innermost()) {
            Remainder remainder = wanted.get(loop.header());
            CountedLoop counted = remainder == null ? null : nest.counted(loop);
            if (remainder != null && counted != null) {
                vectorizeRemainder(new VectorPlan(counted, machine, context.options()), remainder);
            }
        }
    }

    private void vectorizeRemainder(VectorPlan plan, Remainder remainder) {
        Choice choice = plan.obstacle() == null ? Choice.best(plan, remainder.lanes()) : null;
        if (choice == null) {
            return;
        }
        int lanes = choice.lanes();
        Value allTrips = plan.mayRepeatTrips() ? remainder.allTrips() : null;
        LeadingLoop leading = allTrips == null
                ? new LeadingLoop(plan.counted(), lanes, plan.memory().readsAhead() ? 1 : 0, 0)
                : LeadingLoop.takingAll(plan.counted(), lanes, allTrips);
        emit(plan, leading, lanes, 1, allTrips == null ? null : leading.trips());
        Value latch = leading.header().terminator().setImmediate(CountedLoop.SHORT_LOOP_PERCENT);
        if (allTrips != null && remainder.bound() <= lanes) {
            latch.setOperand(0, leading.after().constant(Type.I1, 0));
        }
        if (eager && lanes >= 32) {
            noteRemainder(plan.counted(), lanes / 4, lanes, allTrips);
        }
    }

    private static void emit(VectorPlan plan, LeadingLoop leading, int lanes, int parts, @Nullable Value end) {
        plan.guard(leading, lanes);
        new VectorBody(plan, lanes, parts, leading.setup(), leading.done(), end, leading::initial).finish(leading);
        leading.leaveFewTrips();
    }
}
