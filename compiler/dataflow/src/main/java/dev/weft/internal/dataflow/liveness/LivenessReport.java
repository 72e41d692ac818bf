package dev.weft.internal.dataflow.liveness;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.DeadCode;
import dev.weft.v1.Architecture;
import dev.weft.v1.Profile;

/**
 * The {@code liveness} pass: removes the values that are live only because they feed each other, and says how many
 * registers the rest need at the worst point, beside how many the hardware has.
 */
public final class LivenessReport {
    private LivenessReport() {}

    /** The registers that an allocator has to give. */
    public static Pressure supply(Profile profile) {
        return profile.getArchitecture() == Architecture.ARCHITECTURE_X86_64
                ? new Pressure(14, 16)
                : new Pressure(27, 32);
    }

    public static void run(Function function, PassContext context) {
        int removed = DeadCode.remove(function);
        Liveness liveness = Liveness.ifAffordable(function);
        if (liveness == null) {
            context.applied(Position.NONE, "peak pressure: too many values to count; most will be spilled");
            return;
        }
        Pressure peak = liveness.peak();
        Pressure supply = supply(context.profile());
        String message = "peak pressure: " + peak.general() + " of " + supply.general() + " general registers, "
                + peak.floating() + " of " + supply.floating() + " floating"
                + (removed == 0 ? "" : "; removed " + removed + " dead values");
        context.applied(Position.NONE, peak.exceeds(supply) ? message + "; some values will be spilled" : message);
    }
}
