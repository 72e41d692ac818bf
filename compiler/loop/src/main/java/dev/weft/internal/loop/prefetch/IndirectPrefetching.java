package dev.weft.internal.loop.prefetch;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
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
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Prefetches {@code a[f(b[i])]}, {@code a[f(b[g(c[i])])]} and {@code a[hash(i)]}, after Ainsworth and Jones, "Software
 * Prefetching for Indirect Memory Accesses" (CGO 2017): a {@link LookAhead} computes the address again for a later
 * trip. In a chain, each level is fetched further ahead than the next, so that the look-ahead loads find their lines in
 * the cache.
 *
 * <p>That later trip must be sure to come. So the prefetches run in a {@link LeadingLoop} that stops short by the
 * longest distance, and the loop must have no other way out. It may hold loops that search, such as a hash table's
 * probe sequence: C lets a compiler take those to end, and their first access is what is prefetched.
 */
public final class IndirectPrefetching {
    private static final int MAX_LEVELS = 2;
    private static final int MAX_SLICE = 24;
    private static final int MAX_SIZE = 200;
    private static final int MAX_TARGETS = 4;

    /** A scattered access misses the translation buffers too, so it takes several times the memory's latency. */
    private static final int LATENCIES_AHEAD = 4;

    /** One loop's table is taken to stay in the last cache if it fills no more than one part in so many. */
    private static final int LAST_CACHE_SHARE = 4;

    /** A product with a constant beyond this scatters its operand, and is no stride. */
    private static final long LEAST_HASH_FACTOR = 1 << 24;

    private final CountedLoop counted;
    private final Loop loop;
    private final Caches caches;
    private final boolean forced;
    private final LookAhead lookAhead;

    private IndirectPrefetching(CountedLoop counted, Caches caches, boolean forced) {
        this.counted = counted;
        this.caches = caches;
        this.forced = forced;
        loop = counted.loop();
        lookAhead = new LookAhead(counted);
    }

    public static void run(Function function, PassContext context) {
        Machine machine = new Machine(context);
        PassMode mode = context.setting("prefetch-loop-arrays").getMode();
        if (mode == PassMode.PASS_MODE_OFF || !machine.model().canPrefetch()) {
            return;
        }
        boolean forced = context.isForced() || mode == PassMode.PASS_MODE_FORCED;
        Caches caches = Caches.of(context.profile());
        LoopNest nest = LoopNest.of(function);
        List<Loop> loops = nest.loops().stream()
                .filter(loop -> loop.children().stream().allMatch(inner -> isSearch(inner, nest)))
                .filter(loop -> loop.size() <= MAX_SIZE)
                .toList();
        boolean changed = false;
        for (Loop loop : loops) {
            CountedLoop counted = nest.counted(loop);
            changed |= counted != null && new IndirectPrefetching(counted, caches, forced).prefetch(context, machine);
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private static boolean isSearch(Loop loop, LoopNest nest) {
        return loop.isInnermost() && !loop.exits().isEmpty() && nest.counted(loop) == null;
    }

    private boolean prefetch(PassContext context, Machine machine) {
        List<Value> targets = targets();
        if (targets.isEmpty()) {
            return false;
        }
        long cachedWords = Math.max(caches.l2(), caches.last() / LAST_CACHE_SHARE) / Long.BYTES;
        long leastTrips = forced ? 0 : context.parameter("min-trips", (int) Math.min(Integer.MAX_VALUE, cachedWords));
        String obstacle = obstacle(leastTrips);
        if (obstacle != null) {
            context.missed(loop.position(), "indirect accesses not prefetched: " + obstacle);
            return false;
        }
        double cycles = Math.max(
                machine.likelyCyclesPerTrip(loop),
                (double) caches.latency() * targets.size() / Math.max(1, caches.slots()));
        int modelled = (int) Math.ceil(LATENCIES_AHEAD * caches.latency() / Math.max(1, cycles));
        int distance = Math.max(1, context.parameter("distance", modelled));
        context.applied(
                loop.position(),
                "prefetched " + targets.size() + " indirect " + (targets.size() == 1 ? "access " : "accesses ")
                        + distance + " trips ahead"
                        + (leastTrips > 0 ? ", when there are at least " + leastTrips + " trips" : ""));
        int depth = targets.stream().mapToInt(this::level).max().orElseThrow();
        LeadingLoop leading = new LeadingLoop(counted, 1, distance * depth, leastTrips);
        Cloner copy = leading.fillWithCopies().get(0);
        Builder builder = Builder.before(copy.get(loop.header()).afterPhis());
        for (Value target : targets) {
            Polynomial trip = Polynomial.of(leading.done()).plus((long) distance * (depth + 1 - level(target)));
            Prefetching.prefetch(
                    builder.at(target.position()), lookAhead.address(target, trip, builder), target.is(Op.STORE));
        }
        return true;
    }

    private @Nullable String obstacle(long leastTrips) {
        List<Value> body = loop.instructions();
        if (body.stream().anyMatch(value -> value.is(Op.PREFETCH))) {
            return "it has prefetches already";
        } else if (!counted.hasOneExit()
                || body.stream()
                        .anyMatch(value -> value.hasEffect() && !value.op().isTerminator() && !value.isPlainAccess())) {
            return "it may end early, so reading its indexes ahead could fault";
        } else if (!LoopCopies.canCopy(loop)) {
            return "it has a label whose address is taken";
        }
        return counted.hasFewerTripsThan(leastTrips) ? "it makes too few trips" : null;
    }

    /** An access's place in its chain, from 1. */
    private int level(Value access) {
        return Math.max(1, lookAhead.level(access));
    }

    /** The accesses worth prefetching, one for each line. */
    private List<Value> targets() {
        List<Value> targets = new ArrayList<>();
        for (Value access : loop.instructions()) {
            if (access.isPlainAccess()
                    && targets.size() < MAX_TARGETS
                    && isScattered(access)
                    && (forced || (lookAhead.isPredictable(access) && reach(Location.of(access)) > caches.l2()))
                    && targets.stream().noneMatch(other -> mayShareLine(access, other))) {
                targets.add(access);
            }
        }
        return targets;
    }

    private boolean isScattered(Value access) {
        int level = lookAhead.level(access);
        if (level < 0 || level > MAX_LEVELS) {
            return false;
        }
        Set<Value> sources = lookAhead.sources(access);
        return sources.size() <= MAX_SLICE
                && (level > 0
                        ? sources.stream().anyMatch(this::isFreshLoad)
                        : sources.stream()
                                .flatMap(source -> Arrays.stream(source.operands()))
                                .anyMatch(this::isHash));
    }

    /** Whether a value is a load that reads another place in each trip. */
    private boolean isFreshLoad(Value value) {
        return value.is(Op.LOAD) && lookAhead.moves(value);
    }

    /** A division by a constant multiplies by a large one too, but only after widening. */
    private boolean isHash(Value value) {
        return value.is(Op.MUL)
                && lookAhead.moves(value)
                && !value.operand(0).op().isConversion()
                && value.operand(1).isConstant()
                && Math.abs((double) value.operand(1).immediate()) > LEAST_HASH_FACTOR;
    }

    /** Whether two accesses are close in their first runs, or one is an inner loop's next probe of the same table. */
    private boolean mayShareLine(Value access, Value earlier) {
        Location one = Location.of(access);
        Location other = Location.of(earlier);
        boolean probes =
                one.base() == other.base() && lookAhead.sources(access).stream().anyMatch(source -> source.is(Op.PHI));
        return probes || (one.isComparableTo(other) && Math.abs(one.offset() - other.offset()) < caches.line());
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
}
