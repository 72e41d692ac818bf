package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.OverlapChecks;
import dev.weft.internal.loop.form.Tidy;
import dev.weft.v1.PassMode;
import java.util.List;

/**
 * Gives the modulo scheduler a copy of a loop whose accesses are known to be apart, behind run-time overlap checks.
 * Only a core that issues in order needs that: the others find out for themselves which loads may pass a store.
 */
public final class Versioning {
    private static final int MAX_SIZE = 120;
    private static final int MIN_TRIPS = 4;

    private Versioning() {}

    /** Whether the modulo scheduler will take this function's loops. */
    static boolean feedsPipeliner(PassContext context) {
        return context.setting("modulo-sched").getMode() == PassMode.PASS_MODE_FORCED
                || (context.profile().getCore().getInOrder() && context.isEnabled("modulo-sched", Level.SPEED));
    }

    public static void run(Function function, PassContext context) {
        if (!feedsPipeliner(context) && !context.isForced()) {
            return;
        }
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            CountedLoop counted = loop.size() <= MAX_SIZE ? nest.counted(loop) : null;
            List<Value> accesses = loop.instructions().stream()
                    .filter(value -> value.readsMemory() || value.writesMemory())
                    .toList();
            if (counted == null || counted.isShort() || !accesses.stream().allMatch(Value::isPlainAccess)) {
                continue;
            }
            OverlapChecks checks = new OverlapChecks(accesses, counted.dependences());
            if (checks.count() > 0
                    && checks.count() <= context.parameter("max-checks", 8)
                    && (loop.blocks().size() == 1 || Predication.wouldTake(counted, checks::separates, context))) {
                context.applied(
                        loop.position(),
                        "versioned behind " + checks.count() + " overlap checks, which restrict would save");
                LeadingLoop leading = new LeadingLoop(counted, 1, 0, MIN_TRIPS);
                checks.guard(leading);
                Cloner copy = leading.fillWithCopies().get(0);
                accesses.forEach(access -> copy.get(access).setDetail(checks.guarded(access)));
                leading.leaveFewTrips();
                changed = true;
            }
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }
}
