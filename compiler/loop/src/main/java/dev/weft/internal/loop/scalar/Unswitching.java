package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Tidy;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Moves a branch on an invariant condition in front of a small loop, which is copied for each way that it can go. */
public final class Unswitching {
    private static final int MAX_ROUNDS = 2;

    private Unswitching() {}

    public static void run(Function function, PassContext context) {
        int limit = context.parameter("max-instructions", context.isAt(Level.O3) ? 100 : 40);
        for (int round = 0; round < MAX_ROUNDS && unswitchOnce(function, context, limit >> round); round++) {
            Tidy.run(function, context);
        }
    }

    private static boolean unswitchOnce(Function function, PassContext context, int limit) {
        LoopNest nest = LoopNest.of(function);
        Set<Loop> stale = new HashSet<>();
        for (Loop loop : nest.loops()) {
            Value branch = stale.contains(loop) || loop.size() > limit ? null : invariantBranch(loop);
            if (branch != null
                    && LoopCopies.canCopy(loop)
                    && loop.exits().stream()
                            .allMatch(exit -> exit.predecessors().stream().allMatch(loop::contains))) {
                context.applied(branch.position(), "unswitched: the condition is tested once, before the loop");
                unswitch(nest, loop, branch);
                for (Loop outer = loop; outer != null; outer = outer.parent()) {
                    stale.add(outer);
                }
            }
        }
        return !stale.isEmpty();
    }

    private static @Nullable Value invariantBranch(Loop loop) {
        return loop.blocks().stream()
                .map(Block::terminator)
                .filter(end -> end.is(Op.BRANCH)
                        && !loop.contains(end.operand(0))
                        && !end.operand(0).isConstant())
                .findFirst()
                .orElse(null);
    }

    private static void unswitch(LoopNest nest, Loop loop, Value branch) {
        Value condition = branch.operand(0);
        Cloner copy = LoopCopies.version(loop, nest.dominators(), condition, branch.immediate());
        for (Value value : loop.instructions()) {
            value.replaceOperand(condition, nest.function().constant(true));
            copy.get(value).replaceOperand(condition, nest.function().constant(false));
        }
    }
}
