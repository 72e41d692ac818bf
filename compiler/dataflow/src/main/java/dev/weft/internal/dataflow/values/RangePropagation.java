package dev.weft.internal.dataflow.values;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Facts;
import dev.weft.internal.ir.analysis.Range;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.Simplifier;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds a range for each integer in one sweep in reverse postorder, narrowing operands by the {@link Facts} of the
 * place where they are used. Around a loop it knows what the back edge's facts say, and that a counter which cannot
 * wrap only moves one way. With that it settles comparisons and branches, drops masks, minima and remainders that
 * change nothing, makes signed operations unsigned, and flags sums that cannot wrap.
 */
public final class RangePropagation implements Facts.Ranges {
    private final Function function;
    private final Dominators dominators;
    private final List<Facts> factsByBlock;
    private final @Nullable Range[] ranges;
    private boolean changed;

    private RangePropagation(Function function) {
        this.function = function;
        dominators = new Dominators(function);
        factsByBlock = Facts.byBlock(function, dominators);
        ranges = new Range[function.valueLimit()];
    }

    public static void run(Function function, PassContext context) {
        function.removeUnreachableBlocks();
        RangePropagation propagation = new RangePropagation(function);
        for (Block block : propagation.dominators.order()) {
            Facts facts = propagation.factsByBlock.get(block.id());
            block.forEach(value -> propagation.visit(value, facts));
        }
        if (propagation.changed) {
            Simplifier.simplify(function, context.options());
            CfgSimplifier.simplify(function);
        }
    }

    @Override
    public Range of(Value value) {
        Range known = value.id() < ranges.length ? ranges[value.id()] : null;
        return known != null ? known : value.isConstant() ? Range.of(value) : Range.all(value.type());
    }

    private static boolean isNumber(Type type) {
        return type.isInteger() && type != Type.I1;
    }

    private void visit(Value value, Facts facts) {
        if (value.is(Op.BRANCH)
                || value.is(Op.SELECT)
                || value.is(Op.ICMP)
                || (value.is(Op.ZEXT) && value.operand(0).type() == Type.I1)) {
            Boolean truth = facts.truth(value.is(Op.ICMP) ? value : value.operand(0), this);
            if (truth != null && value.is(Op.ICMP)) {
                replace(value, function.constant(truth));
            } else if (truth != null) {
                value.setOperand(0, function.constant(truth));
                changed = true;
            }
        } else if (value.is(Op.SWITCH) && facts.range(value.operand(0), this).isConstant()) {
            value.setOperand(
                    0,
                    function.constant(
                            value.operand(0).type(),
                            facts.range(value.operand(0), this).low()));
            changed = true;
        }
        if (value.is(Op.PHI) && value.type().isInteger()) {
            settleIncomingTests(value);
        }
        if (!isNumber(value.type())) {
            return;
        }
        Range range = value.is(Op.PHI) ? phi(value) : value.op().isComputation() ? compute(value, facts) : null;
        ranges[value.id()] = range;
        if (range != null && range.isConstant() && !value.op().isDivision()) {
            replace(value, function.constant(value.type(), range.low()));
        }
    }

    /** A truth value that comes along an edge of the very branch that tests it is a constant there. */
    private void settleIncomingTests(Value phi) {
        for (int i = 0; i < phi.operandCount(); i++) {
            Value test = phi.operand(i).is(Op.ZEXT) ? phi.operand(i).operand(0) : phi.operand(i);
            if (test.is(Op.ICMP)) {
                Block predecessor = phi.block().predecessor(i);
                Boolean truth = factsByBlock
                        .get(predecessor.id())
                        .onEdge(predecessor, phi.block())
                        .truth(test, this);
                if (truth != null) {
                    phi.setOperand(i, function.constant(phi.type(), truth ? 1 : 0));
                    changed = true;
                }
            }
        }
    }

    /** The instruction stays in its place for now, since facts may still name it. */
    private void replace(Value value, Value replacement) {
        value.replaceUsesWith(replacement);
        changed = true;
    }

    private Range phi(Value phi) {
        Block block = phi.block();
        Type type = phi.type();
        Range entering = null;
        Range returning = null;
        int directions = 0;
        for (int i = 0; i < phi.operandCount(); i++) {
            Block predecessor = block.predecessor(i);
            Facts facts = factsByBlock.get(predecessor.id()).onEdge(predecessor, block);
            Value operand = phi.operand(i);
            if (dominators.rank(predecessor) < dominators.rank(block)) {
                Range range = facts.range(operand, this);
                entering = entering == null ? range : entering.union(range);
            } else {
                Range range = facts.range(operand, Range::of);
                returning = returning == null ? range : returning.union(range);
                directions |= direction(operand, phi, 3);
            }
        }
        if (entering == null || returning == null) {
            return entering == null ? Range.all(type) : entering;
        }
        long low = (directions & 1) == 0 ? entering.low() : type.minSigned();
        long high = (directions & 2) == 0 ? entering.high() : type.maxSigned();
        return entering.union(returning).intersection(Range.between(type, low, high));
    }

    /** Bit 0 if the next value of a counter may be lower, and bit 1 if it may be higher. */
    private static int direction(Value next, Value counter, int depth) {
        if (next == counter) {
            return 0;
        }
        if (depth > 0
                && next.is(Op.ADD)
                && next.has(Flag.NSW)
                && next.operand(1).isConstant()) {
            return (next.operand(1).immediate() < 0 ? 1 : 2) | direction(next.operand(0), counter, depth - 1);
        }
        if (depth > 0 && next.is(Op.PHI) && next.operandCount() == 2) {
            return direction(next.operand(0), counter, depth - 1) | direction(next.operand(1), counter, depth - 1);
        }
        return 3;
    }

    private Range compute(Value value, Facts facts) {
        Type type = value.type();
        if (value.is(Op.SELECT)) {
            return facts.range(value.operand(1), this).union(facts.range(value.operand(2), this));
        }
        if (!isNumber(value.operand(0).type())) {
            return Range.of(value);
        }
        Range left = facts.range(value.operand(0), this);
        if (value.operandCount() == 2) {
            Range right = facts.range(value.operand(1), this);
            improve(value, left, right, facts);
            Range range = binary(value, left, right);
            boolean ordered = value.is(Op.SUB)
                    && value.has(Flag.NSW)
                    && Boolean.TRUE.equals(facts.decide(Predicate.SGE, value.operand(0), value.operand(1), this));
            return ordered ? range.intersection(Range.between(type, 0, type.maxSigned())) : range;
        }
        return switch (value.op()) {
            case SEXT, TRUNC -> Range.between(type, left.low(), left.high());
            case ZEXT -> Range.between(type, left.unsignedMin(), left.unsignedMax());
            case NEG ->
                left.low() > type.minSigned() ? Range.between(type, -left.high(), -left.low()) : Range.all(type);
            case NOT -> Range.between(type, ~left.high(), ~left.low());
            default -> Range.of(value);
        };
    }

    private static Range binary(Value value, Range left, Range right) {
        Type type = value.type();
        boolean shifts = right.isConstant() && right.low() >= 0 && right.low() < type.bits();
        boolean divides = right.low() > 0;
        return switch (value.op()) {
            case ADD, SUB, MUL -> arithmetic(value, value.op(), left, right);
            case SHL ->
                shifts && right.low() < type.bits() - 1
                        ? arithmetic(value, Op.MUL, left, Range.between(type, 1L << right.low(), 1L << right.low()))
                        : Range.all(type);
            case LSHR ->
                shifts && right.low() > 0
                        ? Range.between(type, left.unsignedMin() >>> right.low(), left.unsignedMax() >>> right.low())
                        : Range.of(value);
            case ASHR ->
                shifts ? Range.between(type, left.low() >> right.low(), left.high() >> right.low()) : Range.all(type);
            case AND -> Range.all(type).where(Predicate.ULE, left).where(Predicate.ULE, right);
            case UDIV -> Range.of(value).where(Predicate.ULE, left);
            case UREM -> Range.all(type).where(Predicate.ULE, left).where(Predicate.ULT, right);
            case SDIV ->
                divides
                        ? Range.between(
                                type, Math.min(left.low() / right.low(), 0), Math.max(left.high() / right.low(), 0))
                        : Range.all(type);
            case SREM -> divides ? Range.between(type, 1 - right.high(), right.high() - 1) : Range.all(type);
            case SMIN -> left.union(right).where(Predicate.SLE, left).where(Predicate.SLE, right);
            case SMAX -> left.union(right).where(Predicate.SGE, left).where(Predicate.SGE, right);
            case UMIN -> left.union(right).where(Predicate.ULE, left).where(Predicate.ULE, right);
            case UMAX -> left.union(right).where(Predicate.UGE, left).where(Predicate.UGE, right);
            case OR, XOR ->
                left.isNonNegative() && right.isNonNegative()
                        ? Range.between(type, 0, Long.highestOneBit(left.high() | right.high() | 1) * 2 - 1)
                        : Range.all(type);
            default -> Range.all(type);
        };
    }

    /** The extremes lie at the corners. If all fit, the operation cannot wrap, and is flagged so. */
    private static Range arithmetic(Value value, Op op, Range left, Range right) {
        Type type = value.type();
        long low = Long.MAX_VALUE;
        long high = Long.MIN_VALUE;
        for (int corner = 0; corner < 4; corner++) {
            long result =
                    saturated(op, corner < 2 ? left.low() : left.high(), corner % 2 == 0 ? right.low() : right.high());
            low = Math.min(low, result);
            high = Math.max(high, result);
        }
        if (low >= type.minSigned() && high <= type.maxSigned() && low != Long.MIN_VALUE && high != Long.MAX_VALUE) {
            value.set(Flag.NSW);
        }
        if (value.has(Flag.NSW) && left.isNonNegative() && right.isNonNegative() && low >= 0) {
            value.set(Flag.NUW);
        }
        return value.has(Flag.NSW)
                ? Range.between(type, Math.max(low, type.minSigned()), Math.min(high, type.maxSigned()))
                : Range.all(type);
    }

    private static long saturated(Op op, long left, long right) {
        long result = op == Op.ADD ? left + right : op == Op.SUB ? left - right : left * right;
        boolean wraps = switch (op) {
            case ADD -> ((left ^ result) & (right ^ result)) < 0;
            case SUB -> ((left ^ right) & (left ^ result)) < 0;
            default -> Math.multiplyHigh(left, right) != result >> 63;
        };
        return !wraps ? result : (op == Op.MUL ? left ^ right : left) < 0 ? Long.MIN_VALUE : Long.MAX_VALUE;
    }

    private void improve(Value value, Range left, Range right, Facts facts) {
        Value first = value.operand(0);
        Value second = value.operand(1);
        if ((value.is(Op.SDIV) || value.is(Op.SREM)) && left.isNonNegative() && right.isNonNegative()) {
            value.become(value.is(Op.SDIV) ? Op.UDIV : Op.UREM, first, second);
            changed = true;
        }
        Predicate givesFirst = switch (value.op()) {
            case UREM -> Predicate.ULT;
            case UMIN -> Predicate.ULE;
            case UMAX -> Predicate.UGE;
            case SMIN -> Predicate.SLE;
            case SMAX -> Predicate.SGE;
            case AND ->
                second.isConstant() && (second.immediate() & (second.immediate() + 1)) == 0 ? Predicate.ULE : null;
            default -> null;
        };
        Boolean holds = givesFirst == null ? null : facts.decide(givesFirst, first, second, this);
        if (holds != null && (holds || (!value.is(Op.UREM) && !value.is(Op.AND)))) {
            replace(value, holds ? first : second);
        }
    }
}
