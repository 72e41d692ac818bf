package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dependences;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Induction;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.TripCount;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A loop in normal form whose latch counts its trips, with the induction analysis that found so. */
public record CountedLoop(LoopNest nest, Loop loop, Induction induction, TripCount trips) {
    /** A latch that goes round at most this often, in percent, closes a remainder or another short loop. */
    public static final int SHORT_LOOP_PERCENT = 75;

    public @Nullable Evolution evolution(Value value) {
        return induction.evolution(value, loop);
    }

    public Dependences dependences() {
        return new Dependences(loop, induction, nest.aliasing());
    }

    /** Whether only the latch leaves the loop, so that the count is exact. */
    public boolean hasOneExit() {
        return loop.exitingBlocks().size() == 1;
    }

    /** Whether the body has a cycle of its own, which is no loop since it has several entries. */
    public boolean jumpsBackwards() {
        List<Block> blocks = loop.blocks();
        return blocks.stream()
                .anyMatch(block -> block != loop.header()
                        && block.predecessors().stream()
                                .anyMatch(from -> blocks.indexOf(from) >= blocks.indexOf(block)));
    }

    /** Marks a loop as one that makes only a few trips. */
    public static void markShort(Block latch, Block header) {
        latch.terminator().setImmediate(latch.successor(0) == header ? SHORT_LOOP_PERCENT : 100 - SHORT_LOOP_PERCENT);
    }

    /** Whether the loop is marked as one that makes only a few trips. */
    public boolean isShort() {
        Block latch = LoopNest.latch(loop);
        long hint = latch.terminator().immediate();
        return hint != 0 && (latch.successor(0) == loop.header() ? hint : 100 - hint) <= SHORT_LOOP_PERCENT;
    }

    /** Whether the count is a constant below a number. */
    public boolean hasFewerTripsThan(long count) {
        return trips.constant().orElse(Long.MAX_VALUE) < count;
    }

    /** Makes the loop count from zero to a new trip count, and returns the counter. */
    public Value recount(Value count) {
        Block latch = LoopNest.latch(loop);
        Builder builder = Builder.before(latch.terminator());
        Value counter = loop.header().addPhi(Type.I64);
        Value next = builder.binary(Op.ADD, counter, 1).set(Flag.NSW).set(Flag.NUW);
        loop.header()
                .predecessors()
                .forEach(source -> counter.addOperand(source == latch ? next : builder.constant(Type.I64, 0)));
        latch.terminator()
                .setOperand(
                        0,
                        builder.compare(
                                latch.successor(0) == loop.header() ? Predicate.NE : Predicate.EQ, next, count));
        return counter;
    }

    /** Where the latch goes when the count runs out. */
    public Block exit() {
        Block latch = LoopNest.latch(loop);
        return latch.successor(latch.successor(0) == loop.header() ? 1 : 0);
    }

    /** Where a loop with one exit leaves a value to the code after it, leaves one that is made there instead. */
    public void replaceAfter(Value value, Function<Builder, Value> maker) {
        exit().phis().forEach(phi -> phi.replaceWith(phi.operand(0)));
        Value last = maker.apply(Builder.before(exit().afterPhis()));
        Arrays.stream(value.users())
                .filter(user -> !loop().contains(user))
                .forEach(user -> user.replaceOperand(value, last));
    }
}
