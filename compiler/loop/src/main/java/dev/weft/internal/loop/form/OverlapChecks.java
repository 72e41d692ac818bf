package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dependences;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Polynomial;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;
import java.util.function.ToIntFunction;

/**
 * Tests before a loop that the ranges its accesses will sweep are apart, where alias analysis cannot tell. Accesses a
 * fixed distance apart share a range. In the code that the tests guard, each range is an {@link Access#region}.
 */
public final class OverlapChecks {
    private static final int MAX_RANGES = 10;

    /** The accesses of one stream, which cover the bytes from low to high, relative to it, in each trip. */
    private static final class Range {
        final Evolution stream;
        final int region;
        final Map<Value, Long> offsets = new LinkedHashMap<>();
        long low = Long.MAX_VALUE;
        long high = Long.MIN_VALUE;

        Range(Evolution stream, int region) {
            this.stream = stream;
            this.region = region;
        }
    }

    private record Pair(Range one, Range other) {}

    /** The bytes by which the second stream of a pair must not lead the first, from least to most. */
    private record Window(long least, long most) {}

    private final Map<Value, Range> ranges = new LinkedHashMap<>();
    private final Set<Pair> pairs = new LinkedHashSet<>();

    /** Finds the tests that separate all the pairs of streams that they can. */
    public OverlapChecks(List<Value> accesses, Dependences dependences) {
        Map<Evolution, Range> streams = new HashMap<>();
        for (Value access : accesses) {
            Evolution address = dependences.address(access);
            if (address != null
                    && address.hasConstantStep()
                    && (streams.size() < MAX_RANGES || streams.containsKey(address.stream()))) {
                Range range =
                        streams.computeIfAbsent(address.stream(), stream -> new Range(stream, streams.size() + 1));
                range.low = Math.min(range.low, address.offset());
                range.high = Math.max(
                        range.high, address.offset() + access.accessedType().bytes());
                range.offsets.put(access, address.offset());
                ranges.put(access, range);
            }
        }
        ranges.forEach((first, one) -> ranges.forEach((second, other) -> {
            if (one.region < other.region
                    && (first.is(Op.STORE) || second.is(Op.STORE))
                    && !dependences.distances(first, second).isEmpty()) {
                pairs.add(new Pair(one, other));
            }
        }));
    }

    public int count() {
        return pairs.size();
    }

    /** Whether two accesses, one of them a store, are apart once the tests have passed. */
    public boolean separates(Value first, Value second) {
        Range one = ranges.get(first);
        Range other = ranges.get(second);
        return one != null && other != null && one != other;
    }

    /** What is known of an access once the tests have passed. */
    public Access guarded(Value access) {
        Range range = ranges.get(access);
        return access.access().inRegion(range == null ? 0 : range.region);
    }

    /** Makes the tests requirements of a leading loop. */
    public void guard(LeadingLoop leading) {
        pairs.forEach(pair -> requireApart(pair, leading));
    }

    /**
     * As {@link #guard}, but streams with one stride need only be far enough apart for vector code, which lets a loop
     * work in place. That shows nothing about regions.
     *
     * @param place the order in which the vector code makes the accesses
     */
    public void guardLanes(LeadingLoop leading, int lanes, ToIntFunction<Value> place) {
        Builder builder = leading.setup();
        for (Pair pair : pairs) {
            if (pair.one().stream.stride() != pair.other().stream.stride()
                    || pair.one().stream.isInvariant()) {
                requireApart(pair, leading);
                continue;
            }
            Window window = window(pair, lanes, place);
            Value lead = pair.other()
                    .stream
                    .start()
                    .minus(pair.one().stream.start())
                    .plus(-window.least())
                    .emit(builder, Type.I64);
            leading.require(
                    builder.compare(Predicate.UGT, lead, builder.constant(Type.I64, window.most() - window.least())));
        }
    }

    /** Covers each lead at which an access would overlap a later one of an earlier lane, or one that it has passed. */
    private Window window(Pair pair, int lanes, ToIntFunction<Value> place) {
        LongSummaryStatistics leads = new LongSummaryStatistics();
        List<Value> order = List.copyOf(ranges.keySet());
        pair.one()
                .offsets
                .forEach((one, oneOffset) -> pair.other().offsets.forEach((other, otherOffset) -> {
                    if (one.is(Op.STORE) || other.is(Op.STORE)) {
                        int sign = place.applyAsInt(one) < place.applyAsInt(other) ? 1 : -1;
                        boolean passed = (sign > 0) != (order.indexOf(one) < order.indexOf(other));
                        for (int trips : new int[] {passed ? 0 : 1, lanes - 1}) {
                            long lead = oneOffset
                                    - otherOffset
                                    + (long) sign * trips * pair.one().stream.stride();
                            leads.accept(lead - other.accessedType().bytes() + 1);
                            leads.accept(lead + one.accessedType().bytes() - 1);
                        }
                    }
                }));
        return new Window(leads.getMin(), leads.getMax());
    }

    private static void requireApart(Pair pair, LeadingLoop leading) {
        Builder builder = leading.setup();
        Value below = builder.compare(Predicate.ULE, end(pair.one(), true, leading), end(pair.other(), false, leading));
        Value above = builder.compare(Predicate.ULE, end(pair.other(), true, leading), end(pair.one(), false, leading));
        leading.require(builder.binary(Op.OR, below, above));
    }

    private static Value end(Range range, boolean upper, LeadingLoop leading) {
        boolean atLastTrip = upper == (range.stream.stride() > 0);
        Polynomial trip = atLastTrip ? Polynomial.of(leading.trips()).plus(-1) : Polynomial.ZERO;
        return range.stream.at(trip).plus(upper ? range.high : range.low).emit(leading.setup(), Type.PTR);
    }
}
