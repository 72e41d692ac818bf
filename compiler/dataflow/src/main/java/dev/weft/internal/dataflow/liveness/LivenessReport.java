package dev.weft.internal.dataflow.liveness;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.DeadCode;

/**
 * The {@code liveness} pass: removes the values that are live only because they feed each other, and says how many
 * registers the rest need at the worst point, beside how many the hardware has.
 */
public final class LivenessReport {
    private LivenessReport() {}

    public static void run(Function function, PassContext context) {
        int removed = DeadCode.remove(function);
        Liveness liveness = Liveness.ifAffordable(function);
        if (liveness == null) {
            context.applied(Position.NONE, "peak pressure: too many values to count; most will be spilled");
            return;
        }
        Pressure peak = liveness.peak();
        Pressure supply = Pressure.supply(context.profile().getArchitecture());
        String message = "peak pressure: " + peak.general() + " of " + supply.general() + " general registers, "
                + peak.floating() + " of " + supply.floating() + " floating"
                + (removed == 0 ? "" : "; removed " + removed + " dead values");
        context.applied(Position.NONE, peak.exceeds(supply) ? message + "; some values will be spilled" : message);
    }
}
