package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.LoopNest;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Moves what a loop computes the same on every trip to its preheader, inner loops first.
 *
 * <p>What may trap moves only if the first trip is sure to reach it, or if it loads from a place known to be valid. In
 * a large loop, code that only some trips reach stays: it would hold a register throughout, for little gain.
 */
public final class InvariantMotion {
    private static final int SMALL_LOOP = 64;

    /** With more instructions that write than this, asking about each would take quadratic time. */
    private static final int MAX_WRITERS = 200;

    private InvariantMotion() {}

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        for (Loop loop : nest.loops()) {
            int moved = hoist(nest, loop);
            if (moved > 0) {
                context.applied(
                        loop.position(),
                        "moved " + moved + (moved == 1 ? " instruction" : " instructions") + " out of the loop");
            }
        }
    }

    private static int hoist(LoopNest nest, Loop loop) {
        List<Value> instructions = loop.instructions();
        List<Value> writers = instructions.stream().filter(Value::writesMemory).toList();
        Set<Value> certain = certainlyReached(nest, loop);
        Value end = LoopNest.preheader(loop).terminator();
        int moved = 0;
        for (Value value : instructions) {
            if (!isInvariant(value, loop)
                    || nest.forest().loopOf(value.block()) != loop
                    || (instructions.size() > SMALL_LOOP && !nest.runsEveryTrip(value, loop))) {
                continue;
            }
            boolean movable;
            if (value.is(Op.LOAD)) {
                movable = value.isPlainAccess()
                        && (certain.contains(value)
                                || nest.aliasing()
                                        .isDereferenceable(
                                                value.operand(0), value.type().bytes()))
                        && writers.size() <= MAX_WRITERS
                        && writers.stream().noneMatch(writer -> nest.aliasing().mayModify(writer, value));
            } else if (value.is(Op.CALL)) {
                movable = certain.contains(value)
                        && value.type().isValue()
                        && !value.hasEffect()
                        && (!value.readsMemory() || writers.isEmpty());
            } else {
                movable = value.isSpeculatable() || (value.op().isDivision() && certain.contains(value));
            }
            if (movable) {
                value.moveBefore(end);
                moved++;
            }
        }
        return moved;
    }

    private static boolean isInvariant(Value value, Loop loop) {
        for (int i = 0; i < value.operandCount(); i++) {
            if (loop.contains(value.operand(i))) {
                return false;
            }
        }
        return true;
    }

    /**
     * The instructions that run whenever the loop is entered: before every exit, and before all that may not return.
     */
    static Set<Value> certainlyReached(LoopNest nest, Loop loop) {
        Block last = loop.exitingBlocks().stream().reduce(LoopNest.latch(loop), nest.dominators()::commonDominator);
        Set<Value> certain = new HashSet<>();
        for (Block block : loop.blocks()) {
            for (Value value : block) {
                if (value.hasEffect()
                        && !value.op().isTerminator()
                        && !value.isPlainAccess()
                        && !value.is(Op.PREFETCH)) {
                    return certain;
                }
                if (nest.dominators().dominates(block, last)) {
                    certain.add(value);
                }
            }
        }
        return certain;
    }
}
