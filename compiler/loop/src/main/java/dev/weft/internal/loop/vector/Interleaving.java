package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The shuffles between vectors that lie end to end in memory, and a vector for each member of their group. */
final class Interleaving {
    private final VectorBody body;
    private final Builder builder;
    private final int lanes;

    /** The lanes that a shuffle works on as a unit. */
    private final int span;

    /**
     * Prepares for a group of some type.
     *
     * @param anyOrder whether the lanes may hold the trips in any order; then no shuffle needs to cross 128 bits
     */
    Interleaving(VectorBody body, Type element, boolean anyOrder) {
        this.body = body;
        builder = body.builder;
        lanes = body.lanes;
        span = anyOrder ? Math.min(lanes, VectorOperations.LEAST_REGISTER_BITS / element.bits()) : lanes;
    }

    /** Picks one member out of a row of vectors. */
    Value deinterleave(List<Value> row, int member) {
        int size = row.size();
        if (size == 1) {
            return row.get(0);
        } else if (size % 2 == 1) {
            Value blended = blend(row, (vector, lane) -> (vector * lanes + lane) % size == member);
            return builder.shuffle(blended, blended, lanes, lane -> (lane * size + member) % lanes);
        }
        List<Value> half = IntStream.range(0, size / 2)
                .mapToObj(i -> builder.shuffle(
                        row.get(2 * i),
                        row.get(2 * i + 1),
                        lanes,
                        lane -> start(lane) + 2 * lane % span + member % 2 + lane % span / (span / 2) * lanes))
                .toList();
        return deinterleave(half, member / 2);
    }

    /** The reverse: the row that holds the members. */
    List<Value> interleave(List<Value> members) {
        int size = members.size();
        if (size == 1) {
            return members;
        } else if (size % 2 == 1) {
            List<Value> placed = IntStream.range(0, size)
                    .mapToObj(member -> place(members.get(member), member, size))
                    .toList();
            return IntStream.range(0, size)
                    .mapToObj(vector -> blend(placed, (member, lane) -> (vector * lanes + lane) % size == member))
                    .toList();
        }
        IntFunction<List<Value>> side = parity -> interleave(IntStream.range(0, size / 2)
                .mapToObj(i -> members.get(2 * i + parity))
                .toList());
        List<Value> even = side.apply(0);
        List<Value> odd = side.apply(1);
        return IntStream.range(0, size)
                .mapToObj(i -> builder.shuffle(
                        even.get(i / 2),
                        odd.get(i / 2),
                        lanes,
                        lane -> start(lane) + (i % 2 * span + lane % span) / 2 + lane % 2 * lanes))
                .toList();
    }

    private int start(int lane) {
        return lane / span * span;
    }

    /** Moves each trip to the lane that it has in the row. An odd size gives each a lane of its own. */
    private Value place(Value vector, int member, int size) {
        int[] trips = new int[lanes];
        for (int trip = 0; trip < lanes; trip++) {
            trips[(trip * size + member) % lanes] = trip;
        }
        return builder.shuffle(vector, vector, lanes, lane -> trips[lane]);
    }

    /** Takes each lane, where it is, from the one vector whose index supplies it. */
    private Value blend(List<Value> vectors, BiPredicate<Integer, Integer> supplies) {
        Value result = vectors.get(0);
        Type lane = result.type().comparisonType().element();
        for (int i = 1; i < vectors.size(); i++) {
            int index = i;
            result = builder.select(
                    body.constants(lane, each -> supplies.test(index, each) ? -1 : 0), vectors.get(i), result);
        }
        return result;
    }
}
