package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.LoopNest;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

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

    private final LoopNest nest;
    private final Loop loop;

    // These take a walk over the inner loops too, so they wait until a load, a call or a division asks.
    private @Nullable List<Value> writers;
    private @Nullable Set<Value> certain;

    private InvariantMotion(LoopNest nest, Loop loop) {
        this.nest = nest;
        this.loop = loop;
    }

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        for (Loop loop : nest.loops()) {
            int moved = new InvariantMotion(nest, loop).hoist();
            if (moved > 0) {
                context.applied(
                        loop.position(),
                        "moved " + moved + (moved == 1 ? " instruction" : " instructions") + " out of the loop");
            }
        }
    }

    private int hoist() {
        boolean small = loop.size() <= SMALL_LOOP;
        Value end = LoopNest.preheader(loop).terminator();
        int moved = 0;
        for (Block block : loop.ownBlocks()) {
            for (Value value : block.instructions()) {
                if (isInvariant(value) && (small || nest.runsEveryTrip(value, loop)) && isMovable(value)) {
                    value.moveBefore(end);
                    moved++;
                }
            }
        }
        return moved;
    }

    private boolean isMovable(Value value) {
        if (value.is(Op.LOAD)) {
            Aliasing aliasing = nest.aliasing();
            return value.isPlainAccess()
                    && (isCertain(value)
                            || aliasing.isDereferenceable(
                                    value.operand(0), value.type().bytes()))
                    && writers().size() <= MAX_WRITERS
                    && writers().stream().noneMatch(writer -> aliasing.mayModify(writer, value));
        } else if (value.is(Op.CALL)) {
            return value.type().isValue()
                    && !value.hasEffect()
                    && isCertain(value)
                    && (!value.readsMemory() || writers().isEmpty());
        }
        return value.isSpeculatable() || (value.op().isDivision() && isCertain(value));
    }

    private List<Value> writers() {
        if (writers == null) {
            writers = loop.instructions().stream().filter(Value::writesMemory).toList();
        }
        return writers;
    }

    private boolean isCertain(Value value) {
        if (certain == null) {
            certain = certainlyReached(nest, loop);
        }
        return certain.contains(value);
    }

    private boolean isInvariant(Value value) {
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
