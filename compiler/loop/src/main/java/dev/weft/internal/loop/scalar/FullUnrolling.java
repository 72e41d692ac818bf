package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Tidy;

/** Replaces a loop that makes a small, constant number of trips by that many copies of its body. */
public final class FullUnrolling {
    private static final int MAX_ROUNDS = 3;

    private FullUnrolling() {}

    public static void run(Function function, PassContext context) {
        // An inner loop that is gone leaves the loop around it to be pipelined.
        boolean eager = context.isAt(Level.O3) || new Machine(context).schedulerUnrolls();
        int maxTrips = context.parameter("max-trips", eager ? 16 : 8);
        int maxSize = context.parameter("max-instructions", eager ? 200 : context.isAt(Level.SPEED) ? 80 : 8);
        for (int round = 0; round < MAX_ROUNDS; round++) {
            LoopNest nest = LoopNest.of(function);
            boolean changed = false;
            for (Loop loop : nest.innermost()) {
                CountedLoop counted = nest.counted(loop);
                long trips = counted == null
                        ? Long.MAX_VALUE
                        : counted.trips().constant().orElse(Long.MAX_VALUE);
                if (counted != null
                        && trips <= maxTrips
                        && (trips - 1) * survivingSize(counted) <= maxSize
                        && LoopCopies.canCopy(loop)) {
                    context.applied(loop.position(), "unrolled fully: " + trips + (trips == 1 ? " trip" : " trips"));
                    unroll(counted, trips);
                    changed = true;
                }
            }
            if (!changed) {
                return;
            }
            Tidy.run(function, context);
            Tidy.memory(function, context);
        }
    }

    /** The size of one copy, once what depends only on the counter has folded. A call weighs as its arguments do. */
    private static long survivingSize(CountedLoop counted) {
        long size = 0;
        for (Value value : counted.loop().instructions()) {
            Evolution evolution = counted.evolution(value);
            boolean folds = value.is(Op.PHI) || value.is(Op.JUMP) || (evolution != null && evolution.hasConstantStep());
            size += folds ? 0 : value.is(Op.CALL) ? 8 + value.operandCount() : 1;
        }
        return size - 2;
    }

    private static void unroll(CountedLoop counted, long trips) {
        Loop loop = counted.loop();
        Block latch = LoopNest.latch(loop);
        Block exit = counted.exit();
        LoopCopies.close(loop, counted.nest().dominators());
        Block entry = LoopNest.preheader(loop);
        for (long trip = 1; trip < trips; trip++) {
            entry = LoopCopies.peel(loop, entry);
            entry.jumpOnlyTo(loop.header());
        }
        latch.jumpOnlyTo(exit);
    }
}
