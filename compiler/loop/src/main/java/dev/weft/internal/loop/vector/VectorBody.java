package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.Reduction;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The code of a vector loop. One of its trips is made of parts, each of which does as many trips of the scalar loop as
 * there are lanes. This class holds what the parts share: invariants, induction vectors and carried values.
 *
 * <p>A loop that finishes a remainder may step back, so that its last vector ends with the last trip. Lanes that are
 * not <em>fresh</em> then store what was stored before, and are left out of the reductions.
 */
final class VectorBody {
    final VectorPlan plan;
    final int lanes;
    final Builder setup;
    final Builder builder;

    private final int parts;
    private final Value done;

    /** The scalar trip of the first lane. */
    private final Value first;

    private final UnaryOperator<Value> initial;
    private final Map<Value, Value> starts = new HashMap<>();
    private final Map<Value, Value> nexts = new HashMap<>();
    private final Map<Value, Value> splats = new HashMap<>();
    private final Map<Value, Value> inductions = new HashMap<>();
    private final Map<Value, Value> carried = new HashMap<>();
    private final List<Part> emitted = new ArrayList<>();

    /**
     * Emits the parts.
     *
     * @param done the number of scalar trips done before this one: a phi of the block to fill
     * @param end the number of all scalar trips, if the loop is to step back; then it must have one part
     * @param initial what each of the scalar loop's phis starts as
     */
    VectorBody(
            VectorPlan plan,
            int lanes,
            int parts,
            Builder setup,
            Value done,
            @Nullable Value end,
            UnaryOperator<Value> initial) {
        this.plan = plan;
        this.lanes = lanes;
        this.parts = parts;
        this.setup = setup;
        this.done = done;
        this.initial = initial;
        builder = Builder.atEnd(done.block()).at(setup.position());
        first = end == null ? done : builder.binary(Op.SMIN, done, setup.binary(Op.ADD, end, -lanes));
        while (emitted.size() < parts) {
            emitPart();
        }
    }

    private void emitPart() {
        Part part = new Part(this, emitted.size());
        emitted.add(part);
        plan.accesses().forEach(new PartAccesses(part, this)::emit);
        Recurrences recurrences = plan.recurrences();
        List<Value> serial = recurrences.phis().stream().filter(plan::isSerial).toList();
        for (int lane = 0; lane < lanes; lane++) {
            for (Value phi : serial) {
                part.lane(phi, lane);
                nexts.put(previous(phi, 0), part.lane(recurrences.next(phi), lane));
            }
        }
        for (Value prefetch : plan.prefetches()) {
            for (int lane = 0; lane < lanes; lane++) {
                part.replica(prefetch, lane).setImmediate(prefetch.immediate()).setFlags(prefetch.flags());
            }
        }
        for (Value phi : recurrences.phis()) {
            if (recurrences.reductions().containsKey(phi)) {
                nexts.put(part.vector(phi), part.accumulate(phi));
            } else if (!plan.isSerial(phi)) {
                nexts.put(previous(phi, 0), part.vector(recurrences.next(phi)));
            }
        }
    }

    /** Closes the loop. */
    void finish(LeadingLoop leading) {
        Map<Value, Value> finals = new HashMap<>();
        leading.finish(
                done.block(),
                starts,
                nexts,
                value -> finals.computeIfAbsent(value, wanted -> finalValue(wanted, leading.after())));
    }

    Type vectorOf(Type scalar) {
        return Objects.requireNonNull(scalar.withLanes(lanes));
    }

    Type widestLane() {
        return Type.integer(plan.width().bits());
    }

    Value splat(Value invariant) {
        return splats.computeIfAbsent(invariant, scalar -> setup.emit(Op.SPLAT, vectorOf(scalar.type()), scalar));
    }

    /** An operation on any vector and one constant for all its lanes. */
    Value binary(Op op, Value vector, long constant) {
        Type type = vector.type();
        return builder.binary(op, vector, setup.emit(Op.SPLAT, type, setup.constant(type.element(), constant)));
    }

    /** A vector with a constant for each lane. */
    Value constants(Type type, IntToLongFunction constant) {
        return setup.emit(
                Op.VECTOR,
                vectorOf(type),
                IntStream.range(0, lanes)
                        .mapToObj(lane -> setup.constant(type, constant.applyAsLong(lane)))
                        .toArray(Value[]::new));
    }

    /** One vector in the fresh lanes, and another in the rest. */
    Value ifFresh(Value fresh, Value repeated) {
        if (first == done) {
            return fresh;
        }
        Type lane = fresh.type().comparisonType().element();
        Value skipped = builder.resize(builder.binary(Op.SUB, done, first), lane, false);
        Value mask = builder.compare(
                Predicate.SGT, constants(lane, each -> each + 1L), builder.emit(Op.SPLAT, vectorOf(lane), skipped));
        return builder.select(mask, fresh, repeated);
    }

    /** What a linear value is in one of this trip's scalar trips. */
    Value linear(Evolution evolution, int trip, Type type) {
        Value start = evolution.start().withoutConstant().emit(setup, type);
        Polynomial step = Polynomial.of(evolution.step().emit(setup, Type.I64));
        Polynomial rest = step.times(Polynomial.of(first).plus(trip)).plus(evolution.offset());
        return rest.plus(Polynomial.of(start)).emit(builder, type);
    }

    /** The vector of a linear value in a part, from an induction variable of its own. */
    Value induction(Value value, Evolution evolution, int part) {
        Type type = value.type();
        IntFunction<Value> steps = count -> splat(evolution.step().times(count).emit(setup, type));
        Value lowest = inductions.computeIfAbsent(value, key -> {
            Value ramp = evolution.hasConstantStep()
                    ? constants(type, lane -> lane * evolution.stride())
                    : setup.binary(Op.MUL, constants(type, lane -> lane), steps.apply(1));
            if (first != done) {
                return builder.binary(Op.ADD, ramp, builder.emit(Op.SPLAT, ramp.type(), linear(evolution, 0, type)));
            }
            Value phi =
                    newPhi(setup.binary(Op.ADD, ramp, splat(evolution.start().emit(setup, type))));
            nexts.put(phi, builder.binary(Op.ADD, phi, steps.apply(lanes * parts)));
            return phi;
        });
        return part == 0 ? lowest : builder.binary(Op.ADD, lowest, steps.apply(lanes * part));
    }

    /** A {@link WideningSum} has fewer lanes than its terms, in as many bits. */
    Type accumulatorType(Value phi) {
        Type type = phi.type();
        return Objects.requireNonNull(
                type.withLanes(lanes * plan.width().laneOf(type).bits() / type.bits()));
    }

    /** Each part accumulates by itself, from the identity; the first value joins in after the loop. */
    Value accumulator(Reduction reduction) {
        return newPhi(setup.emit(Op.SPLAT, accumulatorType(reduction.phi()), reduction.identity(setup.function())));
    }

    /** What the part before gave for a phi's next value: a scalar if it is serial, or else a vector's last lane. */
    Value previous(Value phi, int part) {
        boolean serial = plan.isSerial(phi);
        if (part > 0) {
            Value next = plan.recurrences().next(phi);
            return serial
                    ? emitted.get(part - 1).lane(next, lanes - 1)
                    : emitted.get(part - 1).vector(next);
        }
        return carried.computeIfAbsent(phi, key -> newPhi(serial ? initial.apply(phi) : splat(initial.apply(phi))));
    }

    private Value newPhi(Value start) {
        Value phi = done.block().addPhi(start.type());
        starts.put(phi, start);
        return phi;
    }

    private Value finalValue(Value value, Builder after) {
        for (Reduction reduction : plan.recurrences().reductions().values()) {
            if (plan.recurrences().next(reduction.phi()) == value) {
                return after.binary(reduction.op(), initial.apply(reduction.phi()), reduce(reduction, after));
            }
        }
        Part last = emitted.get(parts - 1);
        return plan.isSerial(value) ? last.lane(value, lanes - 1) : last.extract(value, lanes - 1, after);
    }

    /** Combines the parts, then the vector's halves for as long as it is wide, then the lanes that are left. */
    private Value reduce(Reduction reduction, Builder after) {
        Op op = reduction.op();
        Type type = reduction.phi().type();
        Value vector = emitted.stream()
                .map(part -> Objects.requireNonNull(nexts.get(part.vector(reduction.phi()))))
                .reduce((sum, part) -> after.binary(op, sum, part))
                .orElseThrow();
        boolean inVectors = op != Op.MUL && (type != Type.I64 || op.compareTo(Op.SMIN) < 0);
        while (inVectors && vector.type().lanes() > 2 && vector.type().bits() > Integer.SIZE) {
            int half = vector.type().lanes() / 2;
            vector = after.binary(
                    op,
                    after.shuffle(vector, vector, half, lane -> lane),
                    after.shuffle(vector, vector, half, lane -> half + lane));
        }
        Value result = after.emit(Op.EXTRACT, type, vector);
        for (int lane = 1; lane < vector.type().lanes(); lane++) {
            result = after.binary(
                    op, result, after.emit(Op.EXTRACT, type, vector).setImmediate(lane));
        }
        return result;
    }
}
