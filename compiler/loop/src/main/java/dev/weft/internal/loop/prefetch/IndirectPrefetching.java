package dev.weft.internal.loop.prefetch;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.KnownBits;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Tidy;
import dev.weft.v1.PassMode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Prefetches {@code a[f(b[i])]} and {@code a[f(b[g(c[i])])]}, after Ainsworth and Jones, "Software Prefetching for
 * Indirect Memory Accesses" (CGO 2017): the address is computed again for a later trip. In a chain, each level is
 * fetched further ahead than the next, so that the look-ahead loads find their lines in the cache.
 *
 * <p>Those loads are real, and must be ones that the loop is sure to make itself. So they run in a {@link LeadingLoop}
 * that stops short by the longest distance, the loop must have no other way out, and each is made on every trip. The
 * first index may be stale if the loop writes it, which is harmless for a prefetch but not for a second load.
 */
public final class IndirectPrefetching {
    private static final int MAX_LEVELS = 2;
    private static final int MAX_SLICE = 24;
    private static final int MAX_SIZE = 200;
    private static final int MAX_TARGETS = 4;

    private final CountedLoop counted;
    private final Loop loop;
    private final List<Value> stores;

    /** For each value whose computation can be run ahead, how many loads lie on its longest chain. */
    private final Map<Value, Integer> levels = new HashMap<>();

    /** Found before the loop changes, since it then starts where the leading loop stopped. */
    private final Map<Value, Evolution> linear = new HashMap<>();

    private IndirectPrefetching(CountedLoop counted) {
        this.counted = counted;
        loop = counted.loop();
        stores = loop.instructions().stream().filter(Value::writesMemory).toList();
    }

    public static void run(Function function, PassContext context) {
        Machine machine = new Machine(context);
        PassMode mode = context.setting("prefetch-loop-arrays").getMode();
        if (mode == PassMode.PASS_MODE_OFF || !machine.model().canPrefetch()) {
            return;
        }
        boolean forced = context.isForced() || mode == PassMode.PASS_MODE_FORCED;
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            CountedLoop counted = loop.size() <= MAX_SIZE ? nest.counted(loop) : null;
            changed |= counted != null && new IndirectPrefetching(counted).prefetch(context, machine, forced);
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private boolean prefetch(PassContext context, Machine machine, boolean forced) {
        Caches caches = Caches.of(context.profile());
        loop.instructions().forEach(this::findLevel);
        List<Value> targets = targets(caches, forced);
        if (targets.isEmpty() || loop.instructions().stream().anyMatch(value -> value.is(Op.PREFETCH))) {
            return false;
        }
        int depth = targets.stream().mapToInt(this::level).max().orElseThrow();
        double cycles = Math.max(
                machine.cyclesPerTrip(loop), (double) caches.latency() * targets.size() / Math.max(1, caches.slots()));
        int distance =
                Math.max(1, context.parameter("distance", (int) Math.ceil(2 * caches.latency() / Math.max(1, cycles))));
        long leastTrips = forced
                ? 0
                : context.parameter("min-trips", (int) Math.min(Integer.MAX_VALUE, caches.l2() / Long.BYTES));
        boolean mayLeave = !counted.hasOneExit()
                || loop.instructions().stream()
                        .anyMatch(value -> value.hasEffect() && !value.op().isTerminator() && !value.isPlainAccess());
        if (mayLeave || !LoopCopies.canCopy(loop) || counted.hasFewerTripsThan(leastTrips)) {
            context.missed(
                    loop.position(),
                    "indirect accesses not prefetched: "
                            + (mayLeave
                                    ? "it may end early, so reading its indexes ahead could fault"
                                    : "it makes too few trips"));
            return false;
        }
        context.applied(
                loop.position(),
                "prefetched " + targets.size() + " indirect " + (targets.size() == 1 ? "access " : "accesses ")
                        + distance + " trips ahead"
                        + (leastTrips > 0 ? ", when there are at least " + leastTrips + " trips" : ""));
        LeadingLoop leading = new LeadingLoop(counted, 1, distance * depth, leastTrips);
        Cloner copy = leading.fillWithCopies().get(0);
        Builder builder = Builder.before(copy.get(loop.header()).afterPhis());
        for (Value target : targets) {
            Polynomial trip = Polynomial.of(leading.done()).plus((long) distance * (depth + 1 - level(target)));
            Prefetching.prefetch(
                    builder.at(target.position()),
                    ahead(target.operand(0), trip, builder, new HashMap<>()),
                    target.is(Op.STORE));
        }
        return true;
    }

    private void findLevel(Value value) {
        Evolution evolution = counted.evolution(value);
        if (evolution != null) {
            linear.put(value, evolution);
            levels.put(value, 0);
            return;
        }
        boolean everyTrip = counted.nest().runsEveryTrip(value, loop);
        boolean repeatable = value.is(Op.LOAD)
                ? value.isPlainAccess() && everyTrip && sources(value).stream().noneMatch(this::isWritten)
                : value.isSpeculatable()
                        || ((value.is(Op.UREM) || value.is(Op.UDIV)) && everyTrip && !loop.contains(value.operand(1)));
        if (repeatable
                && Arrays.stream(value.operands())
                        .allMatch(operand -> !loop.contains(operand) || levels.containsKey(operand))) {
            int below = Arrays.stream(value.operands())
                    .mapToInt(operand -> levels.getOrDefault(operand, 0))
                    .max()
                    .orElse(0);
            levels.put(value, below + (value.is(Op.LOAD) ? 1 : 0));
        }
    }

    private int level(Value access) {
        return levels.getOrDefault(access.operand(0), 0);
    }

    private boolean isWritten(Value value) {
        return value.is(Op.LOAD)
                && stores.stream().anyMatch(store -> counted.nest().aliasing().mayEverOverlap(store, value));
    }

    /** What the loop computes an access's address from, linear values apart. */
    private Set<Value> sources(Value access) {
        Set<Value> found = new HashSet<>();
        Deque<Value> pending = new ArrayDeque<>(List.of(access.operand(0)));
        while (!pending.isEmpty()) {
            Value value = pending.pop();
            if (loop.contains(value) && !linear.containsKey(value) && found.add(value)) {
                pending.addAll(List.of(value.operands()));
            }
        }
        return found;
    }

    /** The accesses worth prefetching, one for each line. */
    private List<Value> targets(Caches caches, boolean forced) {
        List<Value> targets = new ArrayList<>();
        for (Value access : loop.instructions()) {
            if (access.isPlainAccess()
                    && level(access) >= 1
                    && level(access) <= MAX_LEVELS
                    && targets.size() < MAX_TARGETS
                    && sources(access).size() <= MAX_SLICE
                    && (forced
                            || (counted.nest().runsEveryTrip(access, loop) && reach(Location.of(access)) > caches.l2()))
                    && targets.stream()
                            .map(Location::of)
                            .noneMatch(other -> other.isComparableTo(Location.of(access))
                                    && Math.abs(other.offset()
                                                    - Location.of(access).offset())
                                            < caches.line())) {
                targets.add(access);
            }
        }
        return targets;
    }

    /** How many bytes an access can range over, by its object's size and its indexes' bits. */
    private double reach(Location location) {
        Value base = location.base();
        if (loop.contains(base)) {
            return Double.MAX_VALUE;
        }
        double reach = 0;
        for (Location.Index index : location.indexes()) {
            KnownBits bits = KnownBits.of(index.value());
            reach += loop.contains(index.value())
                    ? ((double) bits.signedMax() - (double) bits.signedMin()) * Math.abs((double) index.scale())
                    : 0;
        }
        long size = base.is(Op.GLOBAL)
                ? base.symbol().size()
                : base.is(Op.SLOT) ? base.slot().size() : 0;
        return size == 0 ? reach : Math.min(reach, (double) size);
    }

    /** Computes what a value of the loop will be in a later trip. */
    private Value ahead(Value value, Polynomial trip, Builder builder, Map<Value, Value> made) {
        Value known = loop.contains(value) ? made.get(value) : value;
        if (known == null) {
            Evolution evolution = linear.get(value);
            known = evolution != null
                    ? evolution.at(trip).emit(builder, value.type())
                    : builder.emit(
                                    value.op(),
                                    value.type(),
                                    Arrays.stream(value.operands())
                                            .map(operand -> ahead(operand, trip, builder, made))
                                            .toArray(Value[]::new))
                            .setDetail(value.detail())
                            .setImmediate(value.immediate());
            made.put(value, known);
        }
        return known;
    }
}
