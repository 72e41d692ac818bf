package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** The shuffles between vectors that lie end to end in memory, and a vector for each member of their group. */
final class Interleaving {
    private final VectorBody body;
    private final Builder builder;
    private final int lanes;

    /** The lanes that a shuffle works on as a unit. */
    private final int span;

    private final int size;

    /** The lanes of each vector in memory. Those of an even group fill a register, if their members' do not. */
    private final int rowLanes;

    /** Whether halves of vectors are exchanged on the side of memory, so that no other shuffle leaves its half. */
    private final boolean regroups;

    /** The members of a larger group share their first steps. */
    private final Map<Alternation, List<Value>> alternations = new HashMap<>();

    private record Alternation(List<Value> row, int parity) {}

    /**
     * Prepares for a group of some type and size.
     *
     * @param anyOrder whether the lanes may hold the trips in any order; then no shuffle needs to cross 128 bits
     */
    Interleaving(VectorBody body, Type element, int size, boolean anyOrder) {
        this.body = body;
        builder = body.builder;
        lanes = body.lanes;
        int perRegister = VectorOperations.LEAST_REGISTER_BITS / element.bits();
        regroups = !anyOrder
                && lanes == 2 * perRegister
                && !body.plan.machine().hasAvx512()
                && (size % 2 == 0 || element.bits() < Integer.SIZE);
        this.size = size;
        rowLanes = size % 2 == 0 ? Math.max(lanes, Math.min(perRegister, size * lanes)) : lanes;
        span = anyOrder || regroups ? Math.min(lanes, perRegister) : lanes;
    }

    int rowLanes() {
        return rowLanes;
    }

    /** Picks members, by their index, out of a row of vectors. */
    IntFunction<Value> deinterleave(List<Value> row) {
        List<Value> source = regroups ? halves(row, half -> half / 2 + half % 2 * row.size()) : row;
        return member -> pick(source, size, member);
    }

    /** The reverse: the row that holds the members. */
    List<Value> interleave(List<Value> members) {
        return regroups ? halves(weave(members), half -> half % size * 2 + half / size) : weave(members);
    }

    /** Makes each half of a row from the one whose number is given. */
    private List<Value> halves(List<Value> row, IntUnaryOperator source) {
        return IntStream.range(0, row.size())
                .mapToObj(i -> {
                    int low = source.applyAsInt(2 * i);
                    int high = source.applyAsInt(2 * i + 1);
                    return builder.shuffle(
                            row.get(low / 2),
                            row.get(high / 2),
                            lanes,
                            lane -> lane % span + (lane < span ? low % 2 * span : lanes + high % 2 * span));
                })
                .toList();
    }

    private Value pick(List<Value> row, int members, int member) {
        if (members == 1) {
            return row.get(0);
        } else if (members % 2 == 1) {
            Value blended = blend(row, (vector, lane) -> (vector * span + lane % span) % size == member);
            return builder.shuffle(blended, blended, lanes, lane -> start(lane, span) + (lane * size + member) % span);
        }
        return pick(
                alternations.computeIfAbsent(new Alternation(row, member % 2), this::alternate),
                members / 2,
                member / 2);
    }

    private List<Value> alternate(Alternation wanted) {
        List<Value> row = wanted.row();
        int count = row.get(0).type().lanes();
        if (row.size() == 1) {
            return List.of(builder.shuffle(row.get(0), row.get(0), count / 2, lane -> 2 * lane + wanted.parity()));
        }
        int unit = count == lanes ? span : count;
        return IntStream.range(0, row.size() / 2)
                .mapToObj(i -> builder.shuffle(
                        row.get(2 * i),
                        row.get(2 * i + 1),
                        count,
                        lane -> start(lane, unit)
                                + 2 * lane % unit
                                + wanted.parity()
                                + lane % unit / (unit / 2) * count))
                .toList();
    }

    private List<Value> weave(List<Value> members) {
        if (members.size() == 1) {
            return members;
        } else if (size % 2 == 1) {
            List<Value> placed = IntStream.range(0, size)
                    .mapToObj(member -> place(members.get(member), member))
                    .toList();
            return IntStream.range(0, size)
                    .mapToObj(vector -> blend(placed, (member, lane) -> (vector * span + lane % span) % size == member))
                    .toList();
        }
        IntFunction<List<Value>> side = parity -> weave(IntStream.range(0, members.size() / 2)
                .mapToObj(i -> members.get(2 * i + parity))
                .toList());
        List<Value> even = side.apply(0);
        List<Value> odd = side.apply(1);
        int count = even.get(0).type().lanes();
        if (count < rowLanes) {
            return List.of(builder.shuffle(even.get(0), odd.get(0), 2 * count, lane -> lane / 2 + lane % 2 * count));
        }
        int unit = count == lanes ? span : count;
        return IntStream.range(0, 2 * even.size())
                .mapToObj(i -> builder.shuffle(
                        even.get(i / 2),
                        odd.get(i / 2),
                        count,
                        lane -> start(lane, unit) + (i % 2 * unit + lane % unit) / 2 + lane % 2 * count))
                .toList();
    }

    private static int start(int lane, int unit) {
        return lane / unit * unit;
    }

    /** Moves each trip to the lane that it has in the row. An odd size gives each a lane of its own. */
    private Value place(Value vector, int member) {
        int[] trips = new int[span];
        for (int trip = 0; trip < span; trip++) {
            trips[(trip * size + member) % span] = trip;
        }
        return builder.shuffle(vector, vector, lanes, lane -> start(lane, span) + trips[lane % span]);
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
