package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Induction analysis. An integer or pointer is first written as a {@link Polynomial} over the values that arithmetic
 * cannot explain. It has an {@link Evolution} in a loop if each term is invariant but for at most one basic induction
 * variable: a phi of the header that gains an invariant on each trip.
 *
 * <p>Arithmetic that wraps is linear only in its own width. So below an extension, only operations that promise not
 * to wrap are looked into. Answers are remembered, so make a new analysis after changing what they were about.
 */
public final class Induction {
    private static final int MAX_DEPTH = 24;
    private static final int MAX_TERMS = 6;
    private static final int MAX_DEGREE = 3;

    /** Which number a value's bits are taken for. */
    private enum Reading {
        /** Any number with those low bits. */
        WRAPPING,
        SIGNED,
        UNSIGNED
    }

    private record Query(Value value, Reading reading) {}

    private final Map<Query, Polynomial> polynomials = new HashMap<>();

    public Polynomial polynomial(Value value) {
        return polynomial(value, Reading.WRAPPING, 0);
    }

    /** The polynomial that equals a value which is widened with its sign, or with zeros. */
    public Polynomial widened(Value value, boolean signed) {
        return polynomial(value, signed ? Reading.SIGNED : Reading.UNSIGNED, 0);
    }

    /** How a value changes with a loop that has a preheader and one latch; null if that is not linear. */
    public @Nullable Evolution evolution(Value value, Loop loop) {
        if (!value.type().isGeneral() || value.type() == Type.I1) {
            return null;
        }
        return evolution(polynomial(value), value.type().bits(), loop);
    }

    /** How the low bits of a polynomial change with a loop; null if that is not linear. */
    public @Nullable Evolution evolution(Polynomial whole, int bits, Loop loop) {
        Polynomial start = Polynomial.of(whole.constant());
        Polynomial step = Polynomial.ZERO;
        for (Polynomial.Term term : whole.terms()) {
            Polynomial scale = Polynomial.of(term.coefficient());
            Evolution variable = null;
            for (Polynomial.Factor factor : term.factors()) {
                if (!loop.contains(factor.value())) {
                    scale = scale.times(Polynomial.of(factor));
                    continue;
                }
                variable = variable == null ? basic(factor, bits, loop) : null;
                if (variable == null) {
                    return null;
                }
            }
            start = start.plus(variable == null ? scale : scale.times(variable.start()));
            step = variable == null ? step : step.plus(scale.times(variable.step()));
        }
        return new Evolution(
                start, step.withoutConstant().plus(Type.integer(bits).signed(step.constant())));
    }

    private @Nullable Evolution basic(Polynomial.Factor factor, int bits, Loop loop) {
        Value phi = factor.value();
        Block preheader = loop.preheader();
        Block latch = loop.latch();
        if (!phi.is(Op.PHI) || phi.block() != loop.header() || preheader == null || latch == null) {
            return null;
        }
        Reading reading =
                bits <= phi.type().bits() ? Reading.WRAPPING : factor.unsigned() ? Reading.UNSIGNED : Reading.SIGNED;
        Polynomial step = polynomial(phi.incoming(latch), reading, 0).minus(polynomial(phi, reading, 0));
        return step.isInvariantIn(loop) ? new Evolution(polynomial(phi.incoming(preheader), reading, 0), step) : null;
    }

    private Polynomial polynomial(Value value, Reading wanted, int depth) {
        Reading reading = value.type().bits() == Long.SIZE ? Reading.WRAPPING : wanted;
        if (value.isConstant()) {
            return Polynomial.of(
                    reading == Reading.UNSIGNED
                            ? value.type().unsigned(value.immediate())
                            : value.type().signed(value.immediate()));
        }
        Query query = new Query(value, reading);
        Polynomial known = polynomials.get(query);
        if (known == null) {
            known = depth < MAX_DEPTH && value.op().isComputation() && value.type() != Type.I1
                    ? explain(value, reading, depth + 1)
                    : null;
            if (known == null || known.terms().size() > MAX_TERMS || known.degree() > MAX_DEGREE) {
                known = Polynomial.of(new Polynomial.Factor(value, reading == Reading.UNSIGNED));
            }
            polynomials.put(query, known);
        }
        return known;
    }

    private @Nullable Polynomial explain(Value value, Reading reading, int depth) {
        IntFunction<Polynomial> operand = index -> polynomial(value.operand(index), reading, depth);
        boolean linear = reading == Reading.WRAPPING || value.has(reading == Reading.SIGNED ? Flag.NSW : Flag.NUW);
        return switch (value.op()) {
            case ZEXT -> polynomial(value.operand(0), Reading.UNSIGNED, depth);
            case SEXT -> reading == Reading.UNSIGNED ? null : polynomial(value.operand(0), Reading.SIGNED, depth);
            case TRUNC -> reading == Reading.WRAPPING ? operand.apply(0) : null;
            case ADD, PTRADD -> linear ? operand.apply(0).plus(operand.apply(1)) : null;
            case SUB -> linear ? operand.apply(0).minus(operand.apply(1)) : null;
            case MUL -> linear ? operand.apply(0).times(operand.apply(1)) : null;
            case NEG -> linear ? operand.apply(0).times(-1) : null;
            case NOT ->
                reading == Reading.UNSIGNED ? null : operand.apply(0).times(-1).plus(-1);
            case SHL ->
                linear && isShiftCount(value.operand(1))
                        ? operand.apply(0).times(1L << value.operand(1).immediate())
                        : null;
            case OR -> addsBits(value) ? operand.apply(0).plus(operand.apply(1)) : null;
            default -> null;
        };
    }

    private static boolean isShiftCount(Value count) {
        return count.isConstant()
                && count.immediate() >= 0
                && count.immediate() < count.type().bits();
    }

    private static boolean addsBits(Value or) {
        long bits = or.operand(1).isConstant() ? or.operand(1).immediate() : -1;
        return bits >= 0 && (bits & ~KnownBits.of(or.operand(0)).zeros()) == 0;
    }
}
