package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Tidy;

/** Computes what a counted loop's induction variables end as, instead of counting; a loop left with no work goes. */
public final class ExitValues {
    private ExitValues() {}

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            CountedLoop counted = nest.counted(loop);
            if (counted == null || !counted.hasOneExit()) {
                continue;
            }
            changed |= replace(counted);
            if (loop.instructions().stream().allMatch(value -> isIdle(value, loop))
                    && hasOneCycle(loop, nest.dominators())) {
                context.applied(loop.position(), "removed: the loop has no effect");
                LoopNest.latch(loop).jumpOnlyTo(counted.exit());
                changed = true;
            }
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private static boolean replace(CountedLoop counted) {
        Loop loop = counted.loop();
        boolean changed = false;
        for (Value value : loop.instructions()) {
            Evolution evolution = LoopCopies.escapes(value, loop) ? counted.evolution(value) : null;
            if (evolution == null) {
                continue;
            }
            counted.replaceAfter(
                    value,
                    builder -> evolution
                            .start()
                            .plus(counted.trips().travel(evolution.step(), builder))
                            .minus(evolution.step())
                            .emit(builder, value.type()));
            changed = true;
        }
        return changed;
    }

    private static boolean isIdle(Value value, Loop loop) {
        return !value.writesMemory()
                && (value.op().isTerminator() || !value.hasEffect())
                && !LoopCopies.escapes(value, loop);
    }

    /** An irreducible cycle inside the body would not show as a loop, and might never end. */
    private static boolean hasOneCycle(Loop loop, Dominators dominators) {
        return loop.blocks().stream()
                .allMatch(block -> block == LoopNest.latch(loop)
                        || block.successors().stream()
                                .allMatch(successor -> dominators.rank(successor) > dominators.rank(block)));
    }
}
