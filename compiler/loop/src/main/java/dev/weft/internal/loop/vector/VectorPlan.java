package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Reduction;
import dev.weft.v1.CodeOptions;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whether a counted loop of one block can be vectorized, and the form that each of its values then takes: a vector, a
 * scalar for each lane, or neither when nothing but linear addresses uses it.
 *
 * <p>A phi may be an induction variable, a {@link Reduction}, or the previous trip's copy of a value that does not
 * depend on it. Any other is a true recurrence, and keeps the loop scalar.
 */
final class VectorPlan {
    private static final int CYCLIC = Integer.MAX_VALUE;

    private final CountedLoop counted;
    private final Machine machine;
    private final List<Value> body;
    private final List<Value> accesses;
    private final MemoryPlan memory;
    private final Map<Value, Reduction> reductions = new LinkedHashMap<>();
    private final Set<Value> wantedAsVector = new LinkedHashSet<>();
    private final Set<Value> wantedByLane = new HashSet<>();
    private final Map<Value, Integer> lastLoadNeeded = new HashMap<>();

    /** The loop's memory accesses must be plain loads and stores. */
    VectorPlan(CountedLoop counted, Machine machine, CodeOptions options) {
        this.counted = counted;
        this.machine = machine;
        body = counted.loop().instructions();
        accesses = body.stream().filter(Value::isPlainAccess).toList();
        memory = new MemoryPlan(accesses, counted.dependences());
        for (Value phi : counted.loop().header().phis()) {
            Reduction reduction = isLinear(phi) ? null : Reduction.of(phi, counted.loop(), options);
            if (reduction != null) {
                reductions.put(phi, reduction);
            }
        }
        findForms();
    }

    CountedLoop counted() {
        return counted;
    }

    List<Value> accesses() {
        return accesses;
    }

    MemoryPlan memory() {
        return memory;
    }

    /** Only a core that issues in order gains from knowing that whole ranges are apart; for others, lanes will do. */
    void guard(LeadingLoop leading, int lanes) {
        if (machine.model().inOrder()) {
            memory.checks().guard(leading);
        } else {
            memory.checks().guardLanes(leading, lanes, memory::place);
        }
    }

    /** What is known of an access behind the guard. */
    Access guarded(Value access) {
        return machine.model().inOrder() ? memory.checks().guarded(access) : access.access();
    }

    Map<Value, Reduction> reductions() {
        return reductions;
    }

    boolean isLinear(Value value) {
        return counted.evolution(value) != null;
    }

    Value next(Value phi) {
        return phi.incoming(counted.loop().header());
    }

    /** Whether a value is computed once for each lane: it has no vector form, or only scalars want it. */
    boolean isReplicated(Value value) {
        if (value.is(Op.LOAD)) {
            MemoryPlan.Pattern pattern = memory.pattern(value);
            return pattern == MemoryPlan.Pattern.SCATTERED
                    || (pattern != MemoryPlan.Pattern.GROUPED && !wantedAsVector.contains(value));
        }
        return !isMasked(value)
                && !value.is(Op.PHI)
                && (!wantedAsVector.contains(value) || !VectorOperations.exists(value, counted.loop(), machine));
    }

    /**
     * Whether the lanes may hold the trips in any order. That is so when every access is in a pair of one width, and
     * nothing else tells one trip from another.
     */
    boolean hasFreeLaneOrder() {
        return laneBits().getMin() == laneBits().getMax()
                && accesses.stream()
                        .allMatch(access -> memory.pattern(access) == MemoryPlan.Pattern.GROUPED
                                && memory.group(access).size() == 2)
                && wantedAsVector.stream()
                        .filter(counted.loop()::contains)
                        .noneMatch(value -> isLinear(value)
                                || value.is(Op.PHI)
                                || isReplicated(value)
                                || LoopCopies.escapes(value, counted.loop()));
    }

    /** The bits of the narrowest and of the widest lanes. */
    IntSummaryStatistics laneBits() {
        return Stream.concat(
                        wantedAsVector.stream(),
                        accesses.stream().filter(access -> memory.pattern(access) == MemoryPlan.Pattern.GROUPED))
                .mapToInt(value -> value.accessedType().bits())
                .filter(bits -> bits > 1)
                .summaryStatistics();
    }

    /** What keeps the loop scalar, or null. */
    @Nullable
    String obstacle() {
        for (Value phi : counted.loop().header().phis()) {
            if (lastLoadNeeded(phi) == CYCLIC) {
                boolean sum = phi.type().isFloat()
                        && Reduction.of(
                                        phi,
                                        counted.loop(),
                                        CodeOptions.newBuilder()
                                                .setAssociativeMath(true)
                                                .build())
                                != null;
                String name = phi.name().isEmpty() ? "a value" : "'" + phi.name() + "'";
                return sum
                        ? "reordering the reduction of " + name + " would change its rounding; -ffast-math allows that"
                        : name + " depends on its own value in the trip before";
            }
        }
        for (Value access : accesses) {
            if (Arrays.stream(access.operands()).anyMatch(operand -> lastLoadNeeded(operand) >= memory.place(access))) {
                return "a value is carried to the next trip from a later load";
            }
        }
        for (Value value : wantedAsVector) {
            boolean lacksForm = counted.loop().contains(value)
                    && isMasked(value)
                    && !isLinear(value)
                    && !VectorOperations.exists(value, counted.loop(), machine);
            if (lacksForm
                    || (value.type() == Type.I1
                            ? value.is(Op.PHI) && counted.loop().contains(value)
                            : value.type().withLanes(2) == null)) {
                return "the profile has no vector form of its " + value.type() + " " + value.op();
            }
        }
        return memory.maxLanes() < 2
                ? memory.obstacle()
                : wantedAsVector.isEmpty() ? "it has no work for vectors" : null;
    }

    /** Truth values exist only as masks, so what makes or uses one is never replicated. */
    private static boolean isMasked(Value value) {
        return value.type() == Type.I1
                || (value.operandCount() > 0 && value.operand(0).type() == Type.I1);
    }

    private void findForms() {
        for (Value value : body) {
            if (!isLinear(value) && (value.is(Op.PHI) || LoopCopies.escapes(value, counted.loop()))) {
                wantedAsVector.add(value);
                wantedAsVector.add(value.is(Op.PHI) ? next(value) : value);
            }
        }
        for (int i = body.size() - 1; i >= 0; i--) {
            Value value = body.get(i);
            if (value.isPlainAccess()) {
                boolean scattered = memory.pattern(value) == MemoryPlan.Pattern.SCATTERED;
                wantedByLane.add(value.operand(0));
                if (value.is(Op.STORE)) {
                    (scattered
                                            && (value.accessedType() == Type.PTR
                                                    || !value.operand(1).op().isComputation())
                                    ? wantedByLane
                                    : wantedAsVector)
                            .add(value.operand(1));
                }
            } else if (!value.is(Op.PHI)
                    && !isLinear(value)
                    && (wantedAsVector.contains(value) || wantedByLane.contains(value))) {
                if (isMasked(value)) {
                    wantedAsVector.add(value);
                }
                (isReplicated(value) ? wantedByLane : wantedAsVector).addAll(List.of(value.operands()));
            }
        }
    }

    /** The place of the last load that a value's vector needs, through carried values too; -1 for none. */
    private int lastLoadNeeded(Value value) {
        if (!counted.loop().contains(value) || reductions.containsKey(value) || isLinear(value)) {
            return -1;
        }
        Integer known = lastLoadNeeded.putIfAbsent(value, CYCLIC);
        if (known != null) {
            return known;
        }
        int last = value.is(Op.LOAD) ? memory.place(value) : -1;
        for (Value operand : value.is(Op.PHI) ? new Value[] {next(value)} : value.operands()) {
            last = Math.max(last, lastLoadNeeded(operand));
        }
        lastLoadNeeded.put(value, last);
        return last;
    }
}
