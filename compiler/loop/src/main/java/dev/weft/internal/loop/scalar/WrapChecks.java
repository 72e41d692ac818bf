package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Tidy;
import org.jspecify.annotations.Nullable;

/**
 * Tests before a loop that its unsigned counter will not wrap round, which gives the loop a trip count and linear
 * subscripts. C lets it wrap in {@code i <= n}, in {@code i < n} with a longer step than 1, and where n is wider than i.
 *
 * <p>Each trip starts with the counter at its first value, or at one that has passed the test. So no step wraps if the
 * first value and the bound are both a step or more below the largest number. A copy of the loop takes the other cases.
 */
public final class WrapChecks {
    private static final int MAX_SIZE = 80;
    private static final int ALMOST_ALWAYS_PERCENT = 99;

    /** The loop goes on while its incremented counter is below the bound, or not above it. */
    private record Ascent(Value next, Value bound) {}

    private WrapChecks() {}

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            Ascent ascent = ascent(loop);
            if (ascent != null && nest.counted(loop) == null && LoopCopies.canCopy(loop) && mayGain(loop, context)) {
                context.applied(loop.position(), "copied behind a check that its counter will not wrap");
                version(nest, loop, ascent);
                changed = true;
            }
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    /** The passes that want a trip count leave the other loops alone. */
    private static boolean mayGain(Loop loop, PassContext context) {
        return context.isForced()
                || (loop.size() <= MAX_SIZE
                        && loop.exitingBlocks().size() == 1
                        && loop.instructions().stream().noneMatch(value -> value.is(Op.CALL)));
    }

    private static @Nullable Ascent ascent(Loop loop) {
        Block latch = LoopNest.latch(loop);
        Value test = latch.terminator().is(Op.BRANCH) ? latch.terminator().operand(0) : null;
        if (test == null || !test.is(Op.ICMP) || latch.successors().stream().allMatch(loop::contains)) {
            return null;
        }
        int side = loop.contains(test.operand(0)) ? 0 : 1;
        Predicate holds = latch.successor(0) == loop.header()
                ? test.predicate()
                : test.predicate().inverse();
        Predicate goesOn = side == 0 ? holds : holds.swapped();
        Value tested = test.operand(side);
        Value next = tested.is(Op.ZEXT) ? tested.operand(0) : tested;
        boolean below = (goesOn.toUnsigned() == Predicate.ULT || goesOn.toUnsigned() == Predicate.ULE)
                && (goesOn.isUnsigned() || tested != next);
        return below && !loop.contains(test.operand(1 - side)) && isShortStep(next, loop)
                ? new Ascent(next, test.operand(1 - side))
                : null;
    }

    private static boolean isShortStep(Value next, Loop loop) {
        if (!next.is(Op.ADD) || (next.type() != Type.I32 && next.type() != Type.I64) || next.has(Flag.NUW)) {
            return false;
        }
        Value phi = next.operand(0);
        Value step = next.operand(1);
        return phi.is(Op.PHI)
                && phi.block() == loop.header()
                && phi.incoming(LoopNest.latch(loop)) == next
                && step.isConstant()
                && step.immediate() > 0
                && step.immediate() <= Short.MAX_VALUE;
    }

    private static void version(LoopNest nest, Loop loop, Ascent ascent) {
        Value next = ascent.next();
        Value first = next.operand(0).incoming(LoopNest.preheader(loop));
        long limit = next.type().unsigned(-1) - next.operand(1).immediate();
        Builder before = LoopNest.before(loop);
        Value safe = before.binary(Op.AND, isAtMost(first, limit, before), isAtMost(ascent.bound(), limit, before));
        Cloner copy = LoopCopies.version(loop, nest.dominators(), safe, ALMOST_ALWAYS_PERCENT);
        CountedLoop.markShort(copy.get(LoopNest.latch(loop)), copy.get(loop.header()));
        next.set(Flag.NUW);
    }

    private static Value isAtMost(Value value, long limit, Builder builder) {
        return builder.compare(Predicate.ULE, value, builder.constant(value.type(), limit));
    }
}
