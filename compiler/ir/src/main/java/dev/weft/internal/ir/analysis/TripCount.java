package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * How often a loop's body runs, from the test that closes it: a counter with a constant step, compared at the latch
 * with an invariant or with a counter that comes to meet it. If the loop has other exits, that is an upper bound.
 */
public final class TripCount {
    private static final int MAX_GUARD_DISTANCE = 12;

    private final Value test;
    private final Value tested;
    private final Predicate predicate;
    private final Evolution counter;
    private final Polynomial bound;
    private final Type type;
    private boolean guarded;

    /** The loop goes on while "counter predicate bound" holds. */
    private TripCount(Value test, int side, Predicate predicate, Evolution counter, Polynomial bound) {
        this.test = test;
        this.tested = test.operand(side);
        this.predicate = predicate;
        this.counter = counter;
        this.bound = bound;
        this.type = Type.integer(test.operand(0).type().bits());
    }

    /** The count of a loop with a preheader and one latch, or null if it cannot be known on entry. */
    public static @Nullable TripCount of(Loop loop, Induction induction, Dominators dominators) {
        Block latch = loop.latch();
        if (latch == null
                || !latch.terminator().is(Op.BRANCH)
                || latch.successors().stream().allMatch(loop::contains)) {
            return null;
        }
        Value test = latch.terminator().operand(0);
        Evolution left = test.is(Op.ICMP) ? induction.evolution(test.operand(0), loop) : null;
        Evolution right = test.is(Op.ICMP) ? induction.evolution(test.operand(1), loop) : null;
        if (left == null || right == null || (left.isInvariant() && right.isInvariant())) {
            return null;
        }
        Predicate goesOn = latch.successor(0) == loop.header()
                ? test.predicate()
                : test.predicate().inverse();
        if (!left.isInvariant() && !right.isInvariant()) {
            TripCount count = meeting(test, goesOn, left, right, latch);
            return count != null && count.isGuarded(loop, induction, dominators) ? count : null;
        }
        TripCount count = right.isInvariant()
                ? new TripCount(test, 0, goesOn, left, right.start())
                : new TripCount(test, 1, goesOn.swapped(), right, left.start());
        if (!count.counter.hasConstantStep() || !count.reachesBound(loop, latch)) {
            return null;
        }
        count.guarded = count.predicate == Predicate.NE || count.isGuarded(loop, induction, dominators);
        return count;
    }

    /**
     * Two counters that approach each other meet when one would that takes the steps of both, towards the other's
     * start. That one may wrap where they do not, so the count holds only behind a guard.
     */
    private static @Nullable TripCount meeting(
            Value test, Predicate goesOn, Evolution left, Evolution right, Block latch) {
        if (goesOn.isEquality()
                || !isShortStep(left)
                || !isShortStep(right)
                || left.stride() > 0 == right.stride() > 0) {
            return null;
        }
        Evolution both =
                new Evolution(left.start().plus(-right.stride()), left.step().minus(right.step()));
        TripCount count = new TripCount(test, 0, goesOn, both, right.start().plus(-right.stride()));
        count.guarded = true;
        boolean safe = Arrays.stream(test.operands())
                .allMatch(side -> !side.is(Op.PHI)
                        && count.cannotWrap(side, latch)
                        && (side.type() == Type.PTR || goesOn.isSigned()));
        return safe && count.type.bits() >= Integer.SIZE && count.movesTowardsBound() ? count : null;
    }

    private static boolean isShortStep(Evolution counter) {
        return counter.hasConstantStep() && counter.stride() == (short) counter.stride();
    }

    /** The comparison that the latch branches on. */
    public Value test() {
        return test;
    }

    /** The width of the counter, which bounds the count. */
    public int bits() {
        return type.bits();
    }

    /** The count, if it is a constant below 2^62. */
    public OptionalLong constant() {
        boolean known = counter.start().isConstant() && bound.isConstant();
        if (known && !predicate.test(type, counter.offset(), bound.constant())) {
            return OptionalLong.of(1);
        }
        Polynomial span = span();
        if (!span.isConstant() || !(known || guarded)) {
            return OptionalLong.empty();
        }
        long more = Long.divideUnsigned(type.unsigned(span.constant()), magnitude());
        return more >>> 62 == 0 ? OptionalLong.of(more + (guarded ? 1 : 2)) : OptionalLong.empty();
    }

    /** Computes the count, an i64 that is at least 1, in the preheader or later. */
    public Value emit(Builder builder) {
        OptionalLong constant = constant();
        if (constant.isPresent()) {
            return builder.constant(Type.I64, constant.getAsLong());
        }
        if (predicate == Predicate.NE && magnitude() > 1) {
            // Such a counter does not wrap, so its whole travel fits its type.
            Value travel = builder.resize(span().plus(magnitude()).emit(builder, type), Type.I64, false);
            return builder.binary(Op.UDIV, travel, magnitude()).set(Flag.EXACT);
        }
        Value more = builder.resize(span().emit(builder, type), Type.I64, false);
        if (magnitude() > 1) {
            more = builder.binary(Op.UDIV, more, magnitude());
        }
        if (guarded) {
            return builder.binary(Op.ADD, more, 1);
        }
        Value repeats = builder.compare(predicate, counter.start().emit(builder, type), bound.emit(builder, type));
        return builder.select(repeats, builder.binary(Op.ADD, more, 2), builder.constant(Type.I64, 1));
    }

    /** The count as a polynomial, where it needs no division and no choice. */
    public @Nullable Polynomial polynomial() {
        return travel(1);
    }

    /** How far a value with this step moves over all trips. What has to be computed for that goes to the builder. */
    public Polynomial travel(Polynomial step, Builder builder) {
        Polynomial known = step.isConstant() ? travel(step.constant()) : null;
        return known != null
                ? known
                : Objects.requireNonNullElseGet(travel(1), () -> Polynomial.of(emit(builder)))
                        .times(step);
    }

    private @Nullable Polynomial travel(long step) {
        OptionalLong constant = constant();
        if (constant.isPresent()) {
            return Polynomial.of(constant.getAsLong() * step);
        }
        boolean lands = predicate == Predicate.NE || (guarded && magnitude() == 1);
        if (!lands || step % magnitude() != 0) {
            return null;
        }
        Polynomial distance = type == Type.I64 ? span() : exactSpan();
        return distance == null ? null : distance.plus(magnitude()).times(step / magnitude());
    }

    /** The span of a narrow counter as a 64-bit number, if both its ends are plain enough to be widened one by one. */
    private @Nullable Polynomial exactSpan() {
        Polynomial before = counter.start().plus(-counter.stride());
        return predicate.isSigned() && isPlain(before) && isPlain(bound) ? span() : null;
    }

    /** Whether the polynomial is a constant or one value, and lies in the signed range of the counter as it stands. */
    private boolean isPlain(Polynomial end) {
        if (end.isConstant()) {
            return end.constant() == type.signed(end.constant());
        }
        Value value = end.terms().get(0).factors().get(0).value();
        return value.type().bits() <= type.bits() && end.equals(Polynomial.of(value));
    }

    private long magnitude() {
        return Math.abs(counter.stride());
    }

    private boolean isStrict() {
        return !predicate.test(type, 0, 0);
    }

    /**
     * The distance to the last value that passes the test: from the first that is tested, or one step before it if
     * guarded.
     */
    private Polynomial span() {
        Polynomial distance = bound.minus(counter.start()).times(Long.signum(counter.stride()));
        if (predicate == Predicate.NE) {
            return distance;
        }
        return distance.plus((guarded ? magnitude() : 0) - (isStrict() ? 1 : 0));
    }

    /** Whether the counter moves towards the bound and cannot step over it by wrapping. */
    private boolean reachesBound(Loop loop, Block latch) {
        if (!movesTowardsBound() || magnitude() <= 0) {
            return false;
        }
        if (magnitude() == 1 && isStrict()) {
            return true;
        }
        if (predicate == Predicate.NE) {
            // Steps may miss the bound. That is undefined only if nothing else can end the loop first.
            Polynomial span = span();
            if (span.isConstant()) {
                return Long.remainderUnsigned(type.unsigned(span.constant()), magnitude()) == 0;
            }
            if (loop.exitingBlocks().size() > 1
                    || loop.instructions().stream().anyMatch(value -> value.is(Op.CALL) && value.hasEffect())) {
                return false;
            }
        }
        Value increment =
                tested.is(Op.PHI) && tested.block().predecessors().contains(latch) ? tested.incoming(latch) : tested;
        return cannotWrap(increment, latch);
    }

    private boolean movesTowardsBound() {
        return counter.stride() > 0 ? predicate.test(type, 0, 1) : predicate.test(type, 1, 0);
    }

    private boolean cannotWrap(Value increment, Block latch) {
        if (increment.type() == Type.PTR) {
            return !predicate.isSigned();
        }
        boolean stepsPhi = increment.is(Op.ADD)
                && increment.operand(0).is(Op.PHI)
                && increment.operand(0).block().predecessors().contains(latch)
                && increment.operand(0).incoming(latch) == increment;
        return stepsPhi
                && ((increment.has(Flag.NSW) && !predicate.isUnsigned())
                        || (increment.has(Flag.NUW) && !predicate.isSigned() && counter.stride() > 0));
    }

    /** Whether the test is known to hold one step before the first value, as a rotated loop's guard shows. */
    private boolean isGuarded(Loop loop, Induction induction, Dominators dominators) {
        Polynomial before = counter.start().plus(-counter.stride());
        if (magnitude() > 1 && !stepsFromPhi()) {
            return false;
        }
        Block block = loop.preheader();
        for (int i = 0; i < MAX_GUARD_DISTANCE && block != null; i++) {
            Block above = block.predecessors().size() == 1 ? block.predecessor(0) : null;
            if (above != null
                    && above.terminator().is(Op.BRANCH)
                    && above.terminator().operand(0).is(Op.ICMP)) {
                Value guard = above.terminator().operand(0);
                Predicate holds = above.successor(0) == block
                        ? guard.predicate()
                        : guard.predicate().inverse();
                if (shows(guard, holds, induction, before)) {
                    return true;
                }
            }
            block = above != null ? above : dominators.isReachable(block) ? dominators.parent(block) : null;
        }
        return false;
    }

    /** Whether a guard shows "before predicate bound". That of a widened counter has stayed narrow. */
    private boolean shows(Value guard, Predicate holds, Induction induction, Polynomial before) {
        int bits = guard.operand(0).type().bits();
        boolean signed = holds.isEquality() ? predicate.isSigned() : holds.isSigned();
        Polynomial[] sides = new Polynomial[2];
        Arrays.setAll(
                sides,
                i -> bits < type.bits()
                        ? induction.widened(guard.operand(i), signed)
                        : induction.polynomial(guard.operand(i)));
        return (bits == type.bits() || (bits > 1 && type == Type.I64))
                && (implies(holds, sides[0], sides[1], before) || implies(holds.swapped(), sides[1], sides[0], before));
    }

    /** Whether the tested value is an increment, so that the step before the first test is known not to wrap. */
    private boolean stepsFromPhi() {
        return tested.type() == Type.PTR || tested.is(Op.ADD);
    }

    /** Whether "left holds right" shows "before predicate bound". */
    private boolean implies(Predicate holds, Polynomial left, Polynomial right, Polynomial before) {
        if (!isStrict() && !stepsFromPhi()) {
            return false;
        }
        if (right.equals(bound) && left.equals(before)) {
            boolean leavesZero = holds == Predicate.NE
                    && ((predicate == Predicate.ULT && before.equals(Polynomial.ZERO))
                            || (predicate == Predicate.UGT && bound.equals(Polynomial.ZERO)));
            return holds == predicate || leavesZero;
        }
        // A guard against a constant may have been made strict: 0 <= n has become -1 < n.
        long inwards = Long.signum(counter.stride());
        boolean tightened = !holds.isEquality()
                && !holds.test(type, 0, 0)
                && holds.inverse().swapped() == predicate;
        return tightened
                && ((left.isConstant()
                                && right.equals(bound)
                                && left.plus(inwards).equals(before))
                        || (right.isConstant()
                                && left.equals(before)
                                && right.plus(-inwards).equals(bound)));
    }
}
