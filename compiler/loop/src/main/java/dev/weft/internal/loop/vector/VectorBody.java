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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * The code of a vector loop. One of its trips is made of parts, each of which does as many trips of the scalar loop as
 * there are lanes. This class holds what the parts share: invariants, induction vectors and carried values.
 */
final class VectorBody {
    final VectorPlan plan;
    final int lanes;
    final Builder setup;
    final Builder builder;

    private final int parts;
    private final Value done;
    private final UnaryOperator<Value> initial;
    private final Map<Value, Value> starts = new HashMap<>();
    private final Map<Value, Value> nexts = new HashMap<>();
    private final Map<Value, Value> splats = new HashMap<>();
    private final Map<Value, Value> inductions = new HashMap<>();
    private final Map<Value, Value> carried = new LinkedHashMap<>();
    private final List<Part> emitted = new ArrayList<>();

    /**
     * Emits the parts.
     *
     * @param done the number of scalar trips done before this one: a phi of the block to fill
     * @param initial what each of the scalar loop's phis starts as
     */
    VectorBody(VectorPlan plan, int lanes, int parts, Builder setup, Value done, UnaryOperator<Value> initial) {
        this.plan = plan;
        this.lanes = lanes;
        this.parts = parts;
        this.setup = setup;
        this.done = done;
        this.initial = initial;
        builder = Builder.atEnd(done.block()).at(setup.position());
        List<Value> phis = plan.counted().loop().header().phis().stream()
                .filter(phi -> !plan.isLinear(phi))
                .toList();
        while (emitted.size() < parts) {
            Part part = new Part(this, emitted.size());
            emitted.add(part);
            plan.accesses().forEach(part::access);
            for (Value phi : phis) {
                Value top = part.vector(phi);
                nexts.put(carried.getOrDefault(phi, top), part.vector(plan.next(phi)));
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

    Value splat(Value invariant) {
        return splats.computeIfAbsent(invariant, scalar -> setup.emit(Op.SPLAT, vectorOf(scalar.type()), scalar));
    }

    /** What a linear value is in one of this trip's scalar trips. */
    Value linear(Evolution evolution, int trip, Type type) {
        Value first = evolution.start().withoutConstant().emit(setup, type);
        Polynomial step = Polynomial.of(evolution.step().emit(setup, Type.I64));
        Polynomial rest = step.times(Polynomial.of(done).plus(trip)).plus(evolution.offset());
        return rest.plus(Polynomial.of(first)).emit(builder, type);
    }

    /** The vector of a linear value in a part, from an induction variable of its own. */
    Value induction(Value value, Evolution evolution, int part) {
        Type type = value.type();
        IntFunction<Value> steps = count -> splat(evolution.step().times(count).emit(setup, type));
        Value phi = inductions.computeIfAbsent(value, key -> {
            Value[] indexes = IntStream.range(0, lanes)
                    .mapToObj(lane -> setup.constant(type, lane))
                    .toArray(Value[]::new);
            Value ramp = setup.emit(Op.VECTOR, vectorOf(type), indexes);
            ramp = evolution.step().equals(Polynomial.of(1)) ? ramp : setup.binary(Op.MUL, ramp, steps.apply(1));
            Value made =
                    newPhi(setup.binary(Op.ADD, ramp, splat(evolution.start().emit(setup, type))));
            nexts.put(made, builder.binary(Op.ADD, made, steps.apply(lanes * parts)));
            return made;
        });
        return part == 0 ? phi : builder.binary(Op.ADD, phi, steps.apply(lanes * part));
    }

    /** Each part accumulates by itself, from the identity; the first value joins in after the loop. */
    Value accumulator(Reduction reduction) {
        return newPhi(splat(reduction.identity(setup.function())));
    }

    /** The vector that the part before gave for a carried phi's next value. Only its last lane matters. */
    Value previous(Value phi, int part) {
        if (part > 0) {
            return emitted.get(part - 1).vector(plan.next(phi));
        }
        return carried.computeIfAbsent(phi, key -> newPhi(splat(initial.apply(phi))));
    }

    private Value newPhi(Value start) {
        Value phi = done.block().addPhi(start.type());
        starts.put(phi, start);
        return phi;
    }

    private Value finalValue(Value value, Builder after) {
        for (Reduction reduction : plan.reductions().values()) {
            if (plan.next(reduction.phi()) == value) {
                return after.binary(
                        reduction.op(), initial.apply(reduction.phi()), reduce(reduction.op(), value, after));
            }
        }
        Value vector = emitted.get(parts - 1).vector(value);
        Value last = after.emit(Op.EXTRACT, vector.type().element(), vector).setImmediate(lanes - 1L);
        return value.type() == Type.I1 ? after.compare(Predicate.NE, last, after.constant(last.type(), 0)) : last;
    }

    /** Combines the parts, then the two halves of the vector for as long as it is wide, then the lanes that are left. */
    private Value reduce(Op op, Value value, Builder after) {
        Value vector = emitted.stream()
                .map(part -> part.vector(value))
                .reduce((sum, part) -> after.binary(op, sum, part))
                .orElseThrow();
        boolean inVectors = op != Op.MUL && (value.type() != Type.I64 || op.compareTo(Op.SMIN) < 0);
        while (inVectors && vector.type().lanes() > 2 && vector.type().bits() > Integer.SIZE) {
            int half = vector.type().lanes() / 2;
            vector = after.binary(
                    op,
                    after.shuffle(vector, vector, half, lane -> lane),
                    after.shuffle(vector, vector, half, lane -> half + lane));
        }
        Value result = after.emit(Op.EXTRACT, value.type(), vector);
        for (int lane = 1; lane < vector.type().lanes(); lane++) {
            result = after.binary(
                    op, result, after.emit(Op.EXTRACT, value.type(), vector).setImmediate(lane));
        }
        return result;
    }
}
