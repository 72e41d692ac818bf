package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.vector.MemoryPlan.Pattern;
import dev.weft.v1.CodeOptions;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whether a counted loop can be vectorized, and the form that each of its values then takes: a vector, a scalar for
 * each lane, or neither when nothing but linear addresses uses it.
 */
final class VectorPlan {
    private final CountedLoop counted;
    private final Machine machine;
    private final List<Value> body;
    private final List<Value> accesses;
    private final Conditions conditions;
    private final Recurrences recurrences;
    private final MemoryPlan memory;
    private final Set<Value> wantedAsVector = new LinkedHashSet<>();
    private final Set<Value> wantedByLane = new HashSet<>();
    private final Map<Value, Integer> lastLoadNeeded = new HashMap<>();
    private final LaneWidth width;

    /** The widest lanes that the forms count on. Narrow ones have more operations. */
    private int assumedBits = Integer.SIZE;

    /** The loop's memory accesses must be plain loads and stores. */
    VectorPlan(CountedLoop counted, Machine machine, CodeOptions options) {
        this.counted = counted;
        this.machine = machine;
        body = counted.loop().instructions();
        accesses = body.stream().filter(Value::isPlainAccess).toList();
        conditions = new Conditions(counted);
        recurrences = new Recurrences(counted, conditions, options);
        memory = new MemoryPlan(accesses, conditions.masked(), counted.dependences());
        LaneWidth found = findForms();
        if (found.bits() > assumedBits) {
            assumedBits = Long.SIZE;
            found = findForms();
        }
        width = found;
    }

    CountedLoop counted() {
        return counted;
    }

    Machine machine() {
        return machine;
    }

    List<Value> accesses() {
        return accesses;
    }

    List<Value> prefetches() {
        return body.stream().filter(value -> value.is(Op.PREFETCH)).toList();
    }

    Conditions conditions() {
        return conditions;
    }

    Recurrences recurrences() {
        return recurrences;
    }

    MemoryPlan memory() {
        return memory;
    }

    LaneWidth width() {
        return width;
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

    boolean isLinear(Value value) {
        return counted.evolution(value) != null;
    }

    boolean isSerial(Value value) {
        return recurrences.serial().contains(value);
    }

    /** Whether an instruction is repeated for each lane: it has no vector form, or only scalars want it. */
    boolean isReplicated(Value value) {
        if (value.isPlainAccess()) {
            Pattern pattern = memory.pattern(value);
            boolean scalars = value.is(Op.LOAD) ? !wantedAsVector.contains(value) : isSerial(value);
            return pattern == Pattern.SCATTERED
                    || (scalars
                            && pattern != Pattern.GROUPED
                            && !conditions.masked().contains(value));
        }
        return isSerial(value)
                || (!usesMasks(value) && !value.is(Op.PHI) && (!wantedAsVector.contains(value) || !exists(value)));
    }

    /** Whether a value's vector is made of something other than the vectors of its operands. */
    boolean isSource(Value value) {
        return !counted.loop().contains(value)
                || value.is(Op.LOAD)
                || isLinear(value)
                || (value.is(Op.PHI) && !conditions.isJoin(value))
                || isReplicated(value);
    }

    /** Whether a value is the product of two vectors. */
    boolean isProduct(Value value) {
        return value.is(Op.MUL) && !isSource(value);
    }

    /** Whether the lanes may hold the trips in any order that all accesses agree on: nothing else tells them apart. */
    boolean ignoresLaneOrder() {
        return recurrences.phis().isEmpty()
                && accesses.stream().noneMatch(this::isReplicated)
                && wantedAsVector.stream()
                        .filter(counted.loop()::contains)
                        .noneMatch(value -> isLinear(value)
                                || isReplicated(value)
                                || wantedByLane.contains(value)
                                || LoopCopies.escapes(value, counted.loop()));
    }

    /** Whether a trip that is run twice changes nothing but the reductions. */
    boolean mayRepeatTrips() {
        return memory.readsNoStore()
                && memory.checks().count() == 0
                && !memory.readsAhead()
                && recurrences.phis().size() == recurrences.reductions().size();
    }

    /** The bits of the narrowest lanes. */
    int leastBits() {
        return Stream.concat(
                        wantedAsVector.stream(),
                        accesses.stream().filter(access -> memory.pattern(access) == Pattern.GROUPED))
                .mapToInt(value -> value.accessedType().bits())
                .filter(bits -> bits > 1)
                .reduce(width.bits(), Math::min);
    }

    /** Whether every vector that so many lanes would need has its instructions. */
    boolean allows(int lanes) {
        return conditions.masked().stream().allMatch(access -> VectorOperations.masks(access, lanes, machine))
                && (lanes * width.bits() >= VectorOperations.LEAST_REGISTER_BITS
                        || recurrences.phis().stream().allMatch(phi -> width.sum(phi) == null));
    }

    /** What keeps the loop scalar, or null. */
    @Nullable
    String obstacle() {
        if (!recurrences.serial().isEmpty()
                && (counted.loop().blocks().size() > 1
                        || wantedAsVector.isEmpty()
                        || accesses.stream().anyMatch(access -> isSerial(access.operand(0))))) {
            return recurrences.cause();
        }
        return Stream.<Supplier<@Nullable String>>of(
                        conditions::obstacle, this::accessObstacle, this::formObstacle, memory::obstacle)
                .map(Supplier::get)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(wantedAsVector.isEmpty() ? "it has no work for vectors" : null);
    }

    private @Nullable String accessObstacle() {
        for (Value access : accesses) {
            Pattern pattern = memory.pattern(access);
            if (conditions.masked().contains(access)) {
                String what = "it " + access.op() + "s under a condition";
                if (pattern != Pattern.CONSECUTIVE && pattern != Pattern.REVERSED) {
                    return what + ", at addresses that are not consecutive";
                } else if (!VectorOperations.masks(access, Long.SIZE, machine)) {
                    return what + ", and the profile has no masked " + access.op() + " of " + access.accessedType();
                }
            }
            if (inputs(access).anyMatch(input -> lastLoadNeeded(input) >= memory.place(access))) {
                return "a value is carried to the next trip from a later load";
            }
        }
        return null;
    }

    private @Nullable String formObstacle() {
        for (Value value : wantedAsVector) {
            boolean inLoop = counted.loop().contains(value);
            boolean lacksForm = inLoop && usesMasks(value) && !isSource(value) && !value.is(Op.PHI) && !exists(value);
            if (lacksForm
                    || (value.type() == Type.I1
                            ? inLoop && value.is(Op.PHI) && !conditions.isJoin(value)
                            : value.type().withLanes(2) == null)) {
                return "the profile has no vector form of its " + value.type() + " " + value.op();
            }
        }
        return null;
    }

    private boolean exists(Value value) {
        return VectorOperations.exists(value, assumedBits, counted.loop(), machine);
    }

    /** Truth values exist only as masks, so what makes or uses one is replicated only if it is serial. */
    private static boolean usesMasks(Value value) {
        return value.type() == Type.I1
                || (value.operandCount() > 0 && value.operand(0).type() == Type.I1);
    }

    private LaneWidth findForms() {
        wantedAsVector.clear();
        wantedByLane.clear();
        for (Value value : body) {
            boolean carries = recurrences.phis().contains(value);
            if (!isLinear(value) && (carries || LoopCopies.escapes(value, counted.loop()))) {
                (isSerial(value) ? wantedByLane : wantedAsVector)
                        .addAll(List.of(value, carries ? recurrences.next(value) : value));
            }
        }
        Set<Value> whole = new LinkedHashSet<>(wantedAsVector);
        for (int i = body.size() - 1; i >= 0; i--) {
            Value value = body.get(i);
            if (value.is(Op.PREFETCH)) {
                wantedByLane.add(value.operand(0));
            } else if (value.isPlainAccess()) {
                wantedByLane.add(value.operand(0));
                if (value.is(Op.STORE) && storesLanes(value)) {
                    wantedByLane.add(value.operand(1));
                } else if (value.is(Op.STORE)) {
                    wantedAsVector.add(value.operand(1));
                    whole.add(value.operand(1));
                } else if (memory.pattern(value) == Pattern.GROUPED
                        || conditions.masked().contains(value)) {
                    wantedAsVector.add(value);
                    whole.add(value);
                }
            } else if (!recurrences.phis().contains(value)
                    && !isLinear(value)
                    && (wantedAsVector.contains(value) || wantedByLane.contains(value))) {
                if (!isSerial(value) && (usesMasks(value) || value.is(Op.PHI))) {
                    wantedAsVector.add(value);
                }
                (isReplicated(value) ? wantedByLane : wantedAsVector).addAll(List.of(value.operands()));
                if (isSerial(value)) {
                    Arrays.stream(value.operands()).filter(this::isParallelWork).forEach(wantedAsVector::add);
                }
            }
            wantedAsVector.addAll(conditions.tests(value));
            whole.addAll(conditions.tests(value));
        }
        wantedAsVector.stream().filter(wantedByLane::contains).forEach(whole::add);
        return new LaneWidth(this, whole);
    }

    /** Whether a serial value's operand is best computed in a vector, and then taken apart. */
    private boolean isParallelWork(Value value) {
        return counted.loop().contains(value)
                && value.op().isComputation()
                && !isSerial(value)
                && !isLinear(value)
                && exists(value);
    }

    /** Whether a store wants its value as scalars from the start, and not taken out of a vector. */
    private boolean storesLanes(Value store) {
        Value data = store.operand(1);
        return isReplicated(store)
                && (isSerial(data) || data.type() == Type.PTR || !data.op().isComputation());
    }

    private Stream<Value> inputs(Value value) {
        return recurrences.phis().contains(value)
                ? Stream.of(recurrences.next(value))
                : Stream.concat(Arrays.stream(value.operands()), conditions.tests(value).stream());
    }

    /** The place of the last load that a value's lanes need, through carried values too; -1 for none. */
    private int lastLoadNeeded(Value value) {
        if (!counted.loop().contains(value) || recurrences.reductions().containsKey(value) || isLinear(value)) {
            return -1;
        }
        Integer known = lastLoadNeeded.get(value);
        if (known == null) {
            Stream<Value> inputs = isSerial(value)
                    ? recurrences.serial().stream().flatMap(this::inputs).filter(input -> !isSerial(input))
                    : inputs(value);
            known = inputs.mapToInt(this::lastLoadNeeded)
                    .reduce(value.is(Op.LOAD) ? memory.place(value) : -1, Math::max);
            lastLoadNeeded.put(value, known);
        }
        return known;
    }
}
