package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.loop.form.Reduction;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The scalar loop's body, once for all lanes. Accesses come in their order, and computations when first wanted. */
final class Part {
    private static final Map<Op, Op> UNSIGNED = Map.of(Op.SMIN, Op.UMIN, Op.SMAX, Op.UMAX);

    private final VectorBody body;
    private final VectorPlan plan;
    private final LaneWidth width;
    private final Builder builder;
    private final PartMasks masks;
    private final MissingInstructions missing;
    private final int index;
    private final int lanes;
    private final Map<Value, Value> vectors = new HashMap<>();
    private final Map<Value, Value[]> scalars = new HashMap<>();

    Part(VectorBody body, int index) {
        this.body = body;
        this.index = index;
        plan = body.plan;
        width = plan.width();
        builder = body.builder;
        lanes = body.lanes;
        missing = new MissingInstructions(body);
        masks = new PartMasks(this, body);
    }

    PartMasks masks() {
        return masks;
    }

    void define(Value value, Value vector) {
        vectors.put(value, vector);
    }

    void defineLanes(Value value, IntFunction<Value> lane) {
        scalars.put(value, IntStream.range(0, lanes).mapToObj(lane).toArray(Value[]::new));
    }

    /**
     * A value in all lanes, cut to the {@link LaneWidth}. For a truth value, that is a mask of whichever width came
     * naturally.
     */
    Value vector(Value value) {
        Value known = vectors.get(value);
        if (known == null) {
            known = plan.isSource(value) ? source(value) : compute(value);
            vectors.put(value, known);
        }
        return known;
    }

    private Value source(Value value) {
        if (!plan.counted().loop().contains(value)) {
            Type lane = width.laneOf(value.type());
            return value.type() == Type.I1
                    ? masks.of(value, body.widestLane())
                    : body.splat(
                            value.isConstant()
                                    ? builder.constant(lane, value.immediate())
                                    : body.setup.resize(value, lane, false));
        }
        Evolution evolution = plan.counted().evolution(value);
        Reduction reduction = plan.recurrences().reductions().get(value);
        if (evolution != null) {
            return body.induction(value, evolution, index);
        } else if (reduction != null) {
            return body.accumulator(reduction);
        } else if (plan.isReplicated(value)) {
            return builder.emit(
                    Op.VECTOR,
                    body.vectorOf(value.type()),
                    IntStream.range(0, lanes)
                            .mapToObj(lane -> lane(value, lane))
                            .toArray(Value[]::new));
        }
        return builder.shuffle(
                body.previous(value, index), vector(plan.recurrences().next(value)), lanes, lane -> lanes - 1 + lane);
    }

    private Value compute(Value value) {
        Idiom idiom = width.idiom(value);
        if (idiom != null) {
            return idiom.emit(body, idiom.operands().stream().map(this::vector).toList());
        } else if (value.is(Op.PHI)) {
            return masks.join(value);
        } else if (value.operand(0).type() == Type.I1) {
            return logic(value);
        }
        Value[] operands = Arrays.stream(value.operands()).map(this::vector).toArray(Value[]::new);
        Type type = value.type() == Type.I1
                ? operands[0].type().comparisonType()
                : body.vectorOf(width.laneOf(value.type()));
        builder.at(value.position());
        return switch (value.op()) {
            case TRUNC, SEXT, ZEXT -> builder.resize(operands[0], type, value.is(Op.SEXT));
            case ICMP ->
                builder.compare(
                        width.comparesUnsigned(value) && value.predicate().isSigned()
                                ? value.predicate().toUnsigned()
                                : value.predicate(),
                        operands[0],
                        operands[1]);
            case SMIN, SMAX, UMIN, UMAX ->
                missing.extreme(
                        width.comparesUnsigned(value) ? UNSIGNED.getOrDefault(value.op(), value.op()) : value.op(),
                        operands[0],
                        operands[1]);
            case ASHR -> shiftSigned(value, operands);
            default -> {
                Value expanded = missing.expand(value, type, operands);
                yield expanded != null
                        ? expanded
                        : builder.emit(value.op(), type, operands).setDetail(value.detail());
            }
        };
    }

    private Value shiftSigned(Value shift, Value[] operands) {
        Op op = width.shiftsUnsigned(shift) ? Op.LSHR : Op.ASHR;
        long count =
                Math.min(shift.constantCount(), operands[0].type().element().bits() - 1L);
        if (count < 0) {
            return builder.binary(op, operands[0], operands[1]);
        }
        return op == Op.LSHR || losesSign(shift, count)
                ? body.binary(Op.LSHR, operands[0], count)
                : missing.shiftSigned(operands[0], count);
    }

    /** Whether all users of a shift cut off the bits that it brings in. */
    private boolean losesSign(Value shift, long count) {
        int kept = width.laneOf(shift.type()).bits() - (int) count;
        return Arrays.stream(shift.users())
                .allMatch(user -> user.is(Op.TRUNC)
                        && user.type().bits() <= kept
                        && plan.counted().loop().contains(user));
    }

    /** An operation whose first operand is a truth value. */
    private Value logic(Value value) {
        Type lane = value.type() == Type.I1
                ? vector(value.operand(0)).type().element()
                : Type.integer(width.laneOf(value.type()).bits());
        Value[] operands = Arrays.stream(value.operands())
                .map(operand -> operand.type() == Type.I1 ? masks.of(operand, lane) : vector(operand))
                .toArray(Value[]::new);
        return switch (value.op()) {
            case SEXT -> operands[0];
            case ZEXT -> builder.unary(Op.NEG, operands[0]);
            default -> builder.emit(value.op(), operands[operands.length - 1].type(), operands);
        };
    }

    /** A reduction's accumulator after this part. */
    Value accumulate(Value phi) {
        WideningSum sum = width.sum(phi);
        if (sum == null) {
            return body.ifFresh(vector(plan.recurrences().next(phi)), vector(phi));
        }
        Value term = sum.term();
        boolean dot = width.isDotProduct(sum);
        boolean product = dot && plan.isProduct(term);
        Value terms = vector(product ? term.operand(0) : term);
        Value zero = body.splat(builder.constant(terms.type().element(), 0));
        Value guard = sum.guard();
        if (guard != null) {
            Value mask = masks.of(guard.operand(0), terms.type().element());
            terms = guard.operand(1) == phi ? builder.select(mask, zero, terms) : builder.select(mask, terms, zero);
        }
        terms = body.ifFresh(terms, zero);
        Value added = dot
                ? builder.emit(
                        Op.DOT_PAIRS,
                        body.accumulatorType(phi),
                        terms,
                        product ? vector(term.operand(1)) : body.splat(builder.constant(Type.I16, 1)))
                : sum.widen(terms, !width.range(term).isNatural(), body);
        return builder.binary(Op.ADD, vector(phi), added);
    }

    /** A value in one lane. */
    Value lane(Value value, int lane) {
        if (!plan.counted().loop().contains(value)) {
            return value;
        }
        Value[] known = scalars.computeIfAbsent(value, key -> new Value[lanes]);
        if (known[lane] == null) {
            Evolution evolution = plan.counted().evolution(value);
            if (evolution != null) {
                known[lane] = body.linear(evolution, index * lanes + lane, value.type());
            } else if (!plan.isReplicated(value)) {
                known[lane] = extract(value, lane, builder);
            } else if (value.is(Op.PHI)) {
                known[lane] = lane == 0
                        ? body.previous(value, index)
                        : lane(plan.recurrences().next(value), lane - 1);
            } else {
                known[lane] = replica(value, lane);
            }
        }
        return known[lane];
    }

    /** Takes a value out of its vector. */
    Value extract(Value value, int lane, Builder code) {
        Value vector = vector(value);
        Value taken = code.emit(Op.EXTRACT, vector.type().element(), vector).setImmediate(lane);
        return value.type() == Type.I1 ? code.compare(Predicate.NE, taken, code.constant(taken.type(), 0)) : taken;
    }

    /** Repeats an instruction on the scalars of one lane. */
    Value replica(Value value, int lane) {
        Value[] operands = Arrays.stream(value.operands())
                .map(operand -> lane(operand, lane))
                .toArray(Value[]::new);
        return builder.at(value.position())
                .emit(value.op(), value.type(), operands)
                .setDetail(value.detail());
    }
}
