package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.loop.form.Reduction;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** The scalar loop's body, once for all lanes. Accesses are emitted in their order, and computations when first wanted. */
final class Part {
    private final VectorBody body;
    private final VectorPlan plan;
    private final Builder builder;
    private final int index;
    private final int lanes;
    private final Map<Value, Value> vectors = new HashMap<>();
    private final Map<Value, Value[]> scalars = new HashMap<>();

    Part(VectorBody body, int index) {
        this.body = body;
        this.index = index;
        plan = body.plan;
        builder = body.builder;
        lanes = body.lanes;
    }

    void access(Value access) {
        builder.at(access.position());
        MemoryPlan.Pattern pattern = plan.memory().pattern(access);
        if (pattern == MemoryPlan.Pattern.GROUPED) {
            MemoryPlan.Group group = plan.memory().group(access);
            if (group.leader() == access) {
                group(group);
            }
        } else if (pattern == MemoryPlan.Pattern.UNIFORM) {
            Value[] all = new Value[lanes];
            Arrays.fill(all, builder.load(access.type(), lane(access.operand(0), 0), plan.guarded(access)));
            scalars.put(access, all);
            vectors.put(access, builder.emit(Op.SPLAT, body.vectorOf(access.type()), all[0]));
        } else if (access.is(Op.LOAD) ? plan.isReplicated(access) : pattern == MemoryPlan.Pattern.SCATTERED) {
            scalars.put(
                    access,
                    IntStream.range(0, lanes)
                            .mapToObj(lane -> replica(access, lane).setDetail(plan.guarded(access)))
                            .toArray(Value[]::new));
        } else {
            boolean reversed = pattern == MemoryPlan.Pattern.REVERSED;
            UnaryOperator<Value> ordered =
                    vector -> reversed ? builder.shuffle(vector, vector, lanes, lane -> lanes - 1 - lane) : vector;
            Value address = lane(access.operand(0), reversed ? lanes - 1 : 0);
            if (access.is(Op.LOAD)) {
                vectors.put(
                        access,
                        ordered.apply(builder.load(body.vectorOf(access.type()), address, plan.guarded(access))));
            } else {
                builder.store(address, ordered.apply(vector(access.operand(1))), plan.guarded(access));
            }
        }
    }

    private void group(MemoryPlan.Group group) {
        Value first = group.members().firstEntry().getValue();
        Type type = body.vectorOf(first.accessedType());
        Access access = group.members().values().stream()
                .map(plan::guarded)
                .reduce(Access::common)
                .orElseThrow();
        // A load over gaps covers members of which nothing is known.
        Access whole = group.members().size() < group.size()
                ? Access.aligned(access.alignment()).inRegion(access.region())
                : access;
        Value address = lane(first.operand(0), 0);
        if (first.is(Op.LOAD)) {
            List<Value> loaded = IntStream.range(0, group.size())
                    .mapToObj(i -> builder.load(type, builder.offset(address, (long) i * type.bytes()), whole))
                    .toList();
            group.members().forEach((member, load) -> vectors.put(load, deinterleave(loaded, member)));
        } else {
            List<Value> stored = interleave(group.members().values().stream()
                    .map(store -> vector(store.operand(1)))
                    .toList());
            for (int i = 0; i < stored.size(); i++) {
                builder.store(builder.offset(address, (long) i * type.bytes()), stored.get(i), whole);
            }
        }
    }

    /** Picks one member out of vectors that lie end to end, by taking even or odd lanes until one vector is left. */
    private Value deinterleave(List<Value> row, int member) {
        if (row.size() == 1) {
            return row.get(0);
        }
        List<Value> half = IntStream.range(0, row.size() / 2)
                .mapToObj(i -> builder.shuffle(
                        row.get(2 * i), row.get(2 * i + 1), lanes, lane -> 2 * trip(lane, row.get(0)) + member % 2))
                .toList();
        return deinterleave(half, member / 2);
    }

    /** The reverse: zips the row of the even members with that of the odd ones. */
    private List<Value> interleave(List<Value> members) {
        if (members.size() == 1) {
            return members;
        }
        IntFunction<List<Value>> side = parity -> interleave(IntStream.range(0, members.size() / 2)
                .mapToObj(i -> members.get(2 * i + parity))
                .toList());
        List<Value> even = side.apply(0);
        List<Value> odd = side.apply(1);
        return IntStream.range(0, members.size())
                .mapToObj(i -> builder.shuffle(
                        even.get(i / 2),
                        odd.get(i / 2),
                        lanes,
                        lane -> trip(i % 2 * lanes / 2 + lane / 2, even.get(0)) + lane % 2 * lanes))
                .toList();
    }

    /**
     * The trip that a lane of a group's member holds, and also the lane that holds a trip. Where the order is free, the
     * middle quarters of a 256-bit vector change places, so that no shuffle has to cross its halves.
     */
    private int trip(int lane, Value vector) {
        int quarter = lanes / 4;
        if (vector.type().bits() != 256 || !plan.hasFreeLaneOrder()) {
            return lane;
        }
        return lane / quarter == 1 ? lane + quarter : lane / quarter == 2 ? lane - quarter : lane;
    }

    /** A value in all lanes. For a truth value, that is a mask of whichever width came naturally. */
    Value vector(Value value) {
        Value known = vectors.get(value);
        if (known == null) {
            known = widen(value);
            vectors.put(value, known);
        }
        return known;
    }

    private Value widen(Value value) {
        if (!plan.counted().loop().contains(value)) {
            return value.type() == Type.I1 ? mask(value, Type.I32) : body.splat(value);
        }
        Evolution evolution = plan.counted().evolution(value);
        Reduction reduction = plan.reductions().get(value);
        if (evolution != null) {
            return body.induction(value, evolution, index);
        } else if (reduction != null) {
            return body.accumulator(reduction);
        } else if (value.is(Op.PHI)) {
            return builder.shuffle(
                    body.previous(value, index), vector(plan.next(value)), lanes, lane -> lanes - 1 + lane);
        } else if (plan.isReplicated(value)) {
            return builder.emit(
                    Op.VECTOR,
                    body.vectorOf(value.type()),
                    IntStream.range(0, lanes)
                            .mapToObj(lane -> lane(value, lane))
                            .toArray(Value[]::new));
        } else if (value.operand(0).type() == Type.I1) {
            return widenLogic(value);
        }
        Value[] operands = Arrays.stream(value.operands()).map(this::vector).toArray(Value[]::new);
        Type type = value.type() == Type.I1 ? operands[0].type().comparisonType() : body.vectorOf(value.type());
        return builder.at(value.position()).emit(value.op(), type, operands).setDetail(value.detail());
    }

    /** An operation whose first operand is a truth value. */
    private Value widenLogic(Value value) {
        Type lane = value.type() == Type.I1
                ? vector(value.operand(0)).type().element()
                : Type.integer(value.type().bits());
        Value[] operands = Arrays.stream(value.operands())
                .map(operand -> operand.type() == Type.I1 ? mask(operand, lane) : vector(operand))
                .toArray(Value[]::new);
        return switch (value.op()) {
            case SEXT -> operands[0];
            case ZEXT -> builder.unary(Op.NEG, operands[0]);
            default -> builder.emit(value.op(), operands[operands.length - 1].type(), operands);
        };
    }

    private Value mask(Value truth, Type lane) {
        if (!plan.counted().loop().contains(truth)) {
            return body.splat(body.setup.emit(Op.SEXT, lane, truth));
        }
        return builder.resize(vector(truth), body.vectorOf(lane), true);
    }

    /** A value in one lane. */
    private Value lane(Value value, int lane) {
        if (!plan.counted().loop().contains(value)) {
            return value;
        }
        Value[] known = scalars.computeIfAbsent(value, key -> new Value[lanes]);
        if (known[lane] == null) {
            Evolution evolution = plan.counted().evolution(value);
            if (evolution != null) {
                known[lane] = body.linear(evolution, index * lanes + lane, value.type());
            } else if (plan.isReplicated(value)) {
                known[lane] = replica(value, lane);
            } else {
                known[lane] =
                        builder.emit(Op.EXTRACT, value.type(), vector(value)).setImmediate(lane);
            }
        }
        return known[lane];
    }

    private Value replica(Value value, int lane) {
        Value[] operands = Arrays.stream(value.operands())
                .map(operand -> lane(operand, lane))
                .toArray(Value[]::new);
        return builder.at(value.position())
                .emit(value.op(), value.type(), operands)
                .setDetail(value.detail());
    }
}
