package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.IfConversion;
import dev.weft.internal.loop.form.ConditionalAccesses;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Reduction;
import dev.weft.internal.loop.form.Tidy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Turns the conditions in a counted loop into selects, more eagerly than elsewhere, when that leaves a single block:
 * only such a loop can be vectorized or pipelined. A loop that would keep a branch anyway is left as it is.
 */
public final class Flattening {
    private static final int MAX_BLOCKS = 12;
    private static final int MAX_SIZE = 100;
    private static final IfConversion.Budget BUDGET = new IfConversion.Budget(16, 1, 1);

    private Flattening() {}

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        Machine machine = new Machine(context);
        List<Block> blocks = new ArrayList<>();
        Set<Value> safeLoads = new HashSet<>();
        boolean merged = false;
        for (Loop loop : nest.innermost()) {
            int count = loop.blocks().size();
            CountedLoop counted =
                    count > 1 && count <= MAX_BLOCKS && loop.size() <= MAX_SIZE ? nest.counted(loop) : null;
            if (counted == null || !counted.hasOneExit() || !LoopCopies.canCopy(loop)) {
                continue;
            }
            ConditionalAccesses accesses = new ConditionalAccesses(counted);
            if (gains(counted, accesses.masked(), machine, context)) {
                merged |= ShortCircuits.merge(loop.blocks(), accesses.safe());
                blocks.addAll(loop.blocks());
                safeLoads.addAll(accesses.safe());
            }
        }
        if (!blocks.isEmpty() && (IfConversion.convert(function, blocks, BUDGET, safeLoads) > 0 || merged)) {
            Tidy.run(function, context);
        }
    }

    private static boolean gains(CountedLoop counted, Set<Value> masked, Machine machine, PassContext context) {
        Loop loop = counted.loop();
        boolean vectors = machine.model().vectorBits() > 0 && context.isEnabled("tree-vectorize", Level.SPEED);
        for (Value value : loop.instructions()) {
            boolean effect = value.hasEffect() && !value.op().isTerminator() && !value.isPlainAccess();
            if (value.is(Op.CALL)
                    || value.is(Op.SWITCH)
                    || (effect && !counted.nest().runsEveryTrip(value, loop))) {
                return false;
            }
        }
        // Two arms that store to one place become one store of a select.
        boolean paired = masked.stream()
                .allMatch(store -> store.is(Op.STORE)
                        && masked.stream()
                                .anyMatch(other ->
                                        other != store && Location.of(store).contains(Location.of(other))));
        // A select that feeds the next trip lengthens a recurrence that a predicted branch would have cut.
        boolean carries = loop.header().phis().stream()
                .anyMatch(phi -> counted.evolution(phi) == null && Reduction.of(phi, loop, context.options()) == null);
        return paired && (machine.model().inOrder() || (vectors && !carries) || context.isForced());
    }
}
