package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Cases;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the branches on the way to a place have shown: a list of comparisons that hold there, the latest first. A
 * block's list shares its tail with that of its dominator. Questions look at the latest facts only, so they take
 * bounded time.
 */
public final class Facts {
    /** The empty list. */
    public static final Facts NONE = new Facts(null, null);

    private static final int MAX_FACTS = 24;
    private static final int LESS = 1;
    private static final int EQUAL = 2;
    private static final int GREATER = 4;

    /** A comparison that holds. A truth value that is no comparison of integers is said to equal a constant. */
    private record Fact(Predicate predicate, Value left, Value right) {}

    /** Where questions get the range that a value has wherever it is used. */
    @FunctionalInterface
    public interface Ranges {
        Range of(Value value);
    }

    private final @Nullable Fact latest;
    private final @Nullable Facts earlier;

    private Facts(@Nullable Fact latest, @Nullable Facts earlier) {
        this.latest = latest;
        this.earlier = earlier;
    }

    /** The facts at the top of each block, by its id. */
    public static List<Facts> byBlock(Function function, Dominators dominators) {
        List<Facts> all = new ArrayList<>(Collections.nCopies(function.blockLimit(), NONE));
        for (Block block : dominators.order()) {
            Block dominator = dominators.parent(block);
            if (dominator != null) {
                Facts above = all.get(dominator.id());
                all.set(block.id(), block.predecessors().size() == 1 ? above.onEdge(dominator, block) : above);
            }
        }
        return all;
    }

    /** These facts, which hold in a block, with what taking one of its edges adds. */
    public Facts onEdge(Block from, Block to) {
        Value terminator = from.terminator();
        if (terminator.is(Op.BRANCH)) {
            return assuming(terminator.operand(0), from.successor(0) == to, 3);
        }
        if (!terminator.is(Op.SWITCH)
                || from.successor(0) == to
                || terminator.cases().entries().size() > 16 * MAX_FACTS) {
            return this;
        }
        long low = Long.MAX_VALUE;
        long high = Long.MIN_VALUE;
        for (Cases.Case entry : terminator.cases().entries()) {
            if (from.successor(entry.successor()) == to) {
                low = Math.min(low, entry.value());
                high = entry.value();
            }
        }
        Value selector = terminator.operand(0);
        return low > high
                ? this
                : with(Predicate.SGE, selector, from.function().constant(selector.type(), low))
                        .with(Predicate.SLE, selector, from.function().constant(selector.type(), high));
    }

    private Facts assuming(Value condition, boolean holds, int depth) {
        if (condition.is(Op.ICMP) && condition.operand(0).type() != Type.I1) {
            return with(
                    holds ? condition.predicate() : condition.predicate().inverse(),
                    condition.operand(0),
                    condition.operand(1));
        }
        if (!condition.isPlaced()) {
            return this;
        }
        Facts facts = with(Predicate.EQ, condition, condition.block().function().constant(holds));
        if (depth > 0 && condition.is(holds ? Op.AND : Op.OR)) {
            return facts.assuming(condition.operand(0), holds, depth - 1)
                    .assuming(condition.operand(1), holds, depth - 1);
        }
        return facts;
    }

    private Facts with(Predicate predicate, Value left, Value right) {
        return new Facts(new Fact(predicate, left, right), this);
    }

    /** Whether a truth value holds; null if that is not known. */
    public @Nullable Boolean truth(Value condition, Ranges ranges) {
        if (condition.isConstant()) {
            return condition.immediate() != 0;
        }
        if (condition.is(Op.ICMP)) {
            return decide(condition.predicate(), condition.operand(0), condition.operand(1), ranges);
        }
        Facts facts = this;
        for (int i = 0; i < MAX_FACTS && facts.latest != null && facts.earlier != null; i++, facts = facts.earlier) {
            if (facts.latest.left == condition) {
                return facts.latest.right.immediate() != 0;
            }
        }
        return null;
    }

    /** Whether a comparison of integers or pointers holds; null if that is not known. */
    public @Nullable Boolean decide(Predicate predicate, Value left, Value right, Ranges ranges) {
        if (!left.type().isGeneral() || left.type() == Type.I1) {
            return null;
        }
        if (predicate.isEquality() && left.is(Op.PTRADD) && right.isConstant(0) && isInsideObject(left, ranges)) {
            return predicate == Predicate.NE;
        }
        int possible = left == right ? EQUAL : LESS | EQUAL | GREATER;
        Facts facts = this;
        for (int i = 0; i < MAX_FACTS && facts.latest != null && facts.earlier != null; i++, facts = facts.earlier) {
            Fact fact = facts.latest;
            if (fact.left == left && fact.right == right) {
                possible &= orders(fact.predicate, predicate);
            } else if (fact.left == right && fact.right == left) {
                possible &= orders(fact.predicate.swapped(), predicate);
            }
        }
        int wanted = orders(predicate, predicate);
        if ((possible & wanted) == 0 || (possible & ~wanted) == 0) {
            return (possible & wanted) != 0;
        }
        Range one = range(left, ranges);
        Range other = range(right, ranges);
        return one.always(predicate, other)
                ? Boolean.TRUE
                : one.always(predicate.inverse(), other) ? Boolean.FALSE : null;
    }

    /** Arithmetic on a pointer that is not null stays in its object. A pointer made from a number may have none. */
    private boolean isInsideObject(Value sum, Ranges ranges) {
        Value base = sum.isPlaced() ? Location.at(sum, 1, Access.aligned(1)).base() : sum;
        return base.is(Op.SLOT)
                || ((base.is(Op.PARAM) || base.is(Op.LOAD))
                        && range(base, ranges).unsignedMin() != 0);
    }

    /** The orders that a predicate allows, in the signed or unsigned sense of another. */
    private static int orders(Predicate predicate, Predicate sense) {
        int orders = switch (predicate.toSigned()) {
            case EQ -> EQUAL;
            case SLT -> LESS;
            case SLE -> LESS | EQUAL;
            case SGT -> GREATER;
            case SGE -> GREATER | EQUAL;
            default -> LESS | GREATER;
        };
        boolean comparable =
                predicate.isEquality() || (!sense.isEquality() && predicate.isSigned() == sense.isSigned());
        return comparable ? orders : orders | LESS | GREATER;
    }

    /** The range of an integer or a pointer at this place. */
    public Range range(Value value, Ranges ranges) {
        Range range = ranges.of(value);
        return value.isConstant() ? range : refine(value, range, ranges, MAX_FACTS);
    }

    /** The earliest facts go first: x >= 0 and then x != 0 says more than the other order. */
    private Range refine(Value value, Range initial, Ranges ranges, int budget) {
        if (latest == null || earlier == null || budget == 0) {
            return initial;
        }
        Range range = earlier.refine(value, initial, ranges, budget - 1);
        Value left = latest.left;
        if (left == value) {
            return range.where(latest.predicate, ranges.of(latest.right));
        }
        if (latest.right == value) {
            return range.where(latest.predicate.swapped(), ranges.of(left));
        }
        if (left.is(Op.ADD)
                && left.isPlaced()
                && left.operand(0) == value
                && left.operand(1).isConstant()
                && left.type() != Type.I64) {
            Range sum = Range.all(left.type()).where(latest.predicate, ranges.of(latest.right));
            long shift = left.operand(1).immediate();
            return range.intersection(Range.between(left.type(), sum.low() - shift, sum.high() - shift));
        }
        return range;
    }
}
