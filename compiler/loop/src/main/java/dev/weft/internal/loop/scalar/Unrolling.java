package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Tidy;
import java.util.List;

/**
 * Makes one trip of a small counted loop do the work of several, so that they share the counting and the branch.
 *
 * <p>On a core that issues in order, the modulo scheduler unrolls the loops of one block, by the profile's model, and this
 * takes those that have kept their branches or may end early. Other cores gain only in loops of one block.
 */
public final class Unrolling {
    private static final int MAX_FORCED_SIZE = 400;

    private Unrolling() {}

    public static void run(Function function, PassContext context) {
        Machine machine = new Machine(context);
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            if (machine.schedulerUnrolls() && loop.blocks().size() == 1 && !context.isForced()) {
                continue;
            }
            CountedLoop counted = nest.counted(loop);
            if (counted == null || !LoopCopies.canCopy(loop)) {
                context.missed(loop.position(), "not unrolled: its trip count is not known on entry");
                continue;
            }
            int factor = counted.isShort() ? 1 : factor(counted, machine, context);
            if (factor > 1) {
                context.applied(loop.position(), "unrolled " + factor + " times");
                LeadingLoop leading = new LeadingLoop(counted, factor, 0, 0);
                leading.fillWithCopies();
                leading.leaveFewTrips();
                changed = true;
            }
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private static int factor(CountedLoop counted, Machine machine, PassContext context) {
        Loop loop = counted.loop();
        int factor =
                Math.min(context.parameter("max-factor", 4), context.parameter("max-instructions", 64) / loop.size());
        if (context.isForced()) {
            return loop.size() > MAX_FORCED_SIZE ? 1 : Math.max(2, Integer.highestOneBit(factor));
        }
        List<Value> body = loop.instructions();
        boolean plain = (loop.blocks().size() == 1 || machine.model().inOrder())
                && body.stream()
                        .noneMatch(value -> value.is(Op.CALL) || value.type().isVector());
        // A loop that waits on a recurrence has issue slots to spare for its counting.
        boolean gains = plain
                && machine.recurrence(loop) <= Math.max(1, machine.throughput(body))
                && !counted.hasFewerTripsThan(4L * factor);
        return gains && context.isAt(Level.O3) ? Integer.highestOneBit(factor) : 1;
    }
}
