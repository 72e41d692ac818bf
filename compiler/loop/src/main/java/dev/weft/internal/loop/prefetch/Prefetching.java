package dev.weft.internal.loop.prefetch;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Induction;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Tidy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Prefetches strided accesses that the hardware does not follow, about once for each line and early enough to hide the
 * memory's latency: {@link ReuseAnalysis} finds the references, and {@link PrefetchPlan} fits them to the core.
 *
 * <p>A counted loop prefetches in a {@link LeadingLoop}, which runs only when there are enough trips to outgrow the
 * cache, and leaves the last trips, whose prefetches would be useless, to the original. The first trips are served
 * before the loop. Loops with prefetches of their own are left alone.
 */
public final class Prefetching {
    private static final int MAX_ACCESSES = 200;
    private static final int MAX_EARLY_PREFETCHES = 4;
    private static final int MIN_TRIPS_PER_DISTANCE = 4;
    private static final long MAX_STEP = 1L << 40;
    private static final int TEMPORAL = 3;
    private static final int NON_TEMPORAL = 0;

    private final PassContext context;
    private final Machine machine;
    private final Caches caches;
    private final LoopNest nest;
    private final Loop loop;
    private final @Nullable CountedLoop counted;
    private final Induction induction = new Induction();
    private final List<Value> accesses;
    private final List<Reference> references = new ArrayList<>();

    private Prefetching(PassContext context, Machine machine, LoopNest nest, Loop loop) {
        this.context = context;
        this.machine = machine;
        this.nest = nest;
        this.loop = loop;
        caches = Caches.of(context.profile());
        CountedLoop found = nest.counted(loop);
        counted = found != null && found.hasOneExit() && LoopCopies.canCopy(loop) ? found : null;
        accesses = loop.instructions().stream().filter(Value::isPlainAccess).toList();
    }

    public static void run(Function function, PassContext context) {
        Machine machine = new Machine(context);
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            Prefetching prefetching = new Prefetching(context, machine, nest, loop);
            if (prefetching.counted != null && prefetching.counted.isShort()) {
                continue;
            }
            String obstacle = prefetching.prefetch();
            if (obstacle != null) {
                context.missed(loop.position(), "not prefetched: " + obstacle);
            }
            changed |= obstacle == null;
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    /** Inserts the prefetches, or says why not. */
    private @Nullable String prefetch() {
        if (!machine.model().canPrefetch()) {
            return "the profile has no prefetch instruction";
        } else if (loop.instructions().stream().anyMatch(value -> value.is(Op.PREFETCH))) {
            return "it has prefetches already";
        } else if (accesses.size() > MAX_ACCESSES) {
            return "it has over " + MAX_ACCESSES + " accesses";
        }
        collect();
        ReuseAnalysis reuse = new ReuseAnalysis(context.isForced() ? caches.withoutHardware() : caches);
        reuse.analyze(references);
        long volume = reuse.volume(references);
        if (volume == 0) {
            return references.stream().allMatch(reference -> reference.step == 0)
                    ? "no access has a stride"
                    : "the hardware prefetches its streams";
        }
        // However short its instructions are, a trip takes as long as its misses do when they overlap all they can.
        double cycles = Math.max(
                machine.likelyCyclesPerTrip(loop),
                (double) caches.latency() * volume / caches.line() / Math.max(1, caches.slots()));
        long trips =
                counted == null ? Long.MAX_VALUE : counted.trips().constant().orElse(Long.MAX_VALUE);
        boolean unrolls = counted != null && loop.blocks().size() == 1 && context.isEnabled("unroll-loops", Level.O0);
        PrefetchPlan plan =
                new PrefetchPlan(references, loop.size(), Math.max(1, cycles), caches.latency(), unrolls ? trips : 1);
        long leastTrips = context.isForced()
                ? 0
                : Math.max((long) MIN_TRIPS_PER_DISTANCE * plan.distance(), caches.l2() / 2 / volume);
        String obstacle = context.isForced() ? null : costObstacle(plan, trips, leastTrips);
        List<Reference> selected = context.isForced() ? plan.candidates() : plan.select(caches.slots());
        if (obstacle != null || selected.isEmpty()) {
            return obstacle != null ? obstacle : "its prefetches would not fit the core's " + caches.slots() + " slots";
        }
        context.applied(
                loop.position(),
                "prefetched " + selected.size() + " of " + accesses.size() + " accesses " + plan.distance()
                        + " trips ahead" + (plan.unroll() > 1 ? ", unrolled " + plan.unroll() + " times" : ""));
        emit(plan, selected, leastTrips, volume);
        return null;
    }

    private @Nullable String costObstacle(PrefetchPlan plan, long trips, long leastTrips) {
        if (counted == null || nest.function().has(Function.Attribute.COLD)) {
            return counted == null
                    ? "its trip count is not known on entry, so its data may well be in the cache"
                    : "it is cold";
        } else if (trips < leastTrips) {
            return "its " + trips + " trips touch too little memory";
        } else if (loop.size() / accesses.size() < context.parameter("min-instructions-per-access", 3)) {
            return "it does too little between its accesses";
        } else if (plan.instructionsPerPrefetch() < context.parameter("min-instructions-per-prefetch", 9)) {
            return "it has only " + plan.instructionsPerPrefetch() + " instructions for each prefetch";
        }
        return null;
    }

    /** A step that is not a constant is taken to be long, and shares lines only with its own address. */
    private void collect() {
        Map<Object, Integer> groups = new HashMap<>();
        for (int i = 0; i < accesses.size(); i++) {
            Value access = accesses.get(i);
            Evolution address = induction.evolution(access.operand(0), loop);
            boolean variable = address != null && !address.hasConstantStep();
            if (address == null
                    || !nest.runsEveryTrip(access, loop)
                    || (!variable
                            && Math.abs((double) address.stride()) + Math.abs((double) address.offset()) > MAX_STEP)) {
                continue;
            }
            int group = groups.computeIfAbsent(address.stream(), stream -> groups.size());
            references.add(new Reference(
                    i,
                    group,
                    variable ? MAX_STEP : address.stride(),
                    address.offset(),
                    access.access().alignment(),
                    access.accessedType().bytes(),
                    access.is(Op.STORE)));
        }
    }

    private void emit(PrefetchPlan plan, List<Reference> selected, long leastTrips, long volume) {
        Map<Reference, Evolution> addresses = new LinkedHashMap<>();
        references.forEach(reference -> addresses.put(
                reference,
                Objects.requireNonNull(
                        induction.evolution(accesses.get(reference.index).operand(0), loop))));
        Set<Reference> unreused = new HashSet<>();
        addresses.forEach((reference, address) -> {
            if (counted != null && ReuseDistance.of(address, counted, volume, caches.line()) > caches.last()) {
                unreused.add(reference);
            }
        });
        LeadingLoop leading =
                counted == null ? null : new LeadingLoop(counted, plan.unroll(), plan.distance(), leastTrips);
        Builder setup = leading == null ? LoopNest.before(loop) : leading.setup();
        addresses.forEach((reference, address) -> {
            long unserved = selected.contains(reference)
                    ? plan.distance()
                    : reference.horizon == Reference.FOREVER ? 0 : reference.horizon;
            for (long trip = reference.period;
                    trip < Math.min(unserved, reference.period * (MAX_EARLY_PREFETCHES + 1));
                    trip += reference.period) {
                prefetch(setup, address.at(Polynomial.of(trip)).emit(setup, Type.PTR), reference.write);
            }
        });
        UnaryOperator<Value> inLoop =
                leading == null ? access -> access : leading.fillWithCopies().get(0)::get;
        for (Reference reference : selected) {
            Value access = inLoop.apply(accesses.get(reference.index));
            Builder builder = Builder.before(access);
            int locality = unreused.contains(reference) ? NON_TEMPORAL : TEMPORAL;
            for (long ahead : plan.tripsAhead(reference)) {
                Value bytes = Objects.requireNonNull(addresses.get(reference))
                        .step()
                        .times(ahead)
                        .emit(builder, Type.I64);
                prefetch(builder, builder.binary(Op.PTRADD, access.operand(0), bytes), reference.write, locality);
            }
        }
    }

    static void prefetch(Builder builder, Value address, boolean write) {
        prefetch(builder, address, write, TEMPORAL);
    }

    private static void prefetch(Builder builder, Value address, boolean write, int locality) {
        builder.emit(Op.PREFETCH, Type.VOID, address)
                .setImmediate(locality)
                .setFlags(write ? Flag.FOR_WRITE.mask() : 0);
    }
}
