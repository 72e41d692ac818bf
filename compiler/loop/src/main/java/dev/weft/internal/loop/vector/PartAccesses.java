package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.loop.vector.MemoryPlan.Pattern;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** The loads and stores of a {@link Part}, each in the way that the {@link MemoryPlan} found. */
final class PartAccesses {
    private final Part part;
    private final VectorBody body;
    private final VectorPlan plan;
    private final Builder builder;
    private final int lanes;

    PartAccesses(Part part, VectorBody body) {
        this.part = part;
        this.body = body;
        plan = body.plan;
        builder = body.builder;
        lanes = body.lanes;
    }

    void emit(Value access) {
        builder.at(access.position());
        Pattern pattern = plan.memory().pattern(access);
        if (pattern == Pattern.GROUPED) {
            MemoryPlan.Group group = plan.memory().group(access);
            if (group.leader() == access) {
                group(group);
            }
        } else if (pattern == Pattern.UNIFORM) {
            Value loaded = builder.load(access.type(), part.lane(access.operand(0), 0), plan.guarded(access));
            part.defineLanes(access, lane -> loaded);
            if (!plan.isReplicated(access)) {
                part.define(access, builder.emit(Op.SPLAT, body.vectorOf(access.type()), loaded));
            }
        } else if (plan.isReplicated(access)) {
            part.defineLanes(access, lane -> part.replica(access, lane).setDetail(plan.guarded(access)));
        } else {
            consecutive(access, pattern == Pattern.REVERSED);
        }
    }

    private void consecutive(Value access, boolean reversed) {
        boolean turns = reversed && !(everyAccess(Pattern.REVERSED) && plan.ignoresLaneOrder());
        UnaryOperator<Value> ordered =
                vector -> turns ? builder.shuffle(vector, vector, lanes, lane -> lanes - 1 - lane) : vector;
        Type type = body.vectorOf(access.accessedType());
        List<Value> operands = new ArrayList<>(List.of(part.lane(access.operand(0), reversed ? lanes - 1 : 0)));
        if (access.is(Op.STORE)) {
            operands.add(ordered.apply(part.vector(access.operand(1))));
        }
        Op op = access.op();
        if (plan.conditions().masked().contains(access)) {
            operands.add(ordered.apply(
                    part.masks().reaching(access.block(), type.comparisonType().element())));
            op = access.is(Op.LOAD) ? Op.MASKED_LOAD : Op.MASKED_STORE;
        }
        Value made = builder.at(access.position())
                .emit(op, access.is(Op.LOAD) ? type : Type.VOID, operands.toArray(Value[]::new))
                .setDetail(plan.guarded(access));
        if (access.is(Op.LOAD)) {
            part.define(access, ordered.apply(made));
        }
    }

    private boolean everyAccess(Pattern wanted) {
        return plan.accesses().stream()
                .map(plan.memory()::pattern)
                .allMatch(pattern -> pattern == wanted || pattern == Pattern.UNIFORM);
    }

    /** Whether all accesses are pairs of one width, which any one order of the lanes suits. */
    private boolean hasOnlyPairs() {
        return everyAccess(Pattern.GROUPED)
                && plan.leastBits() == plan.width().bits()
                && plan.accesses().stream()
                        .filter(access -> plan.memory().pattern(access) == Pattern.GROUPED)
                        .allMatch(access -> plan.memory().group(access).size() == 2);
    }

    private void group(MemoryPlan.Group group) {
        Value first = group.members().firstEntry().getValue();
        Access access = group.members().values().stream()
                .map(plan::guarded)
                .reduce(Access::common)
                .orElseThrow();
        // A load over gaps covers members of which nothing is known.
        Access whole = group.members().size() < group.size()
                ? Access.aligned(access.alignment()).inRegion(access.region())
                : access;
        Value address = part.lane(first.operand(0), 0);
        Interleaving shuffles =
                new Interleaving(body, first.accessedType(), group.size(), hasOnlyPairs() && plan.ignoresLaneOrder());
        Type type = Objects.requireNonNull(first.accessedType().withLanes(shuffles.rowLanes()));
        if (first.is(Op.LOAD)) {
            List<Value> loaded = IntStream.range(0, group.size() * lanes / type.lanes())
                    .mapToObj(i -> builder.load(type, builder.offset(address, (long) i * type.bytes()), whole))
                    .toList();
            IntFunction<Value> members = shuffles.deinterleave(loaded);
            group.members().forEach((member, load) -> part.define(load, members.apply(member)));
        } else {
            List<Value> stored = shuffles.interleave(group.members().values().stream()
                    .map(store -> part.vector(store.operand(1)))
                    .toList());
            for (int i = 0; i < stored.size(); i++) {
                builder.store(builder.offset(address, (long) i * type.bytes()), stored.get(i), whole);
            }
        }
    }
}
