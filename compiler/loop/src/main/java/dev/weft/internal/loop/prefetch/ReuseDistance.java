package dev.weft.internal.loop.prefetch;

import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.loop.form.CountedLoop;

/** How many bytes a nest of loops touches before an access of its innermost loop comes back to a line. */
final class ReuseDistance {
    private ReuseDistance() {}

    /**
     * A lower bound on the distance: the volume of all loops inside the first that reuses the access's lines, or that
     * cannot be judged. A count that is not a constant stands for one trip, and the products saturate, as doubles do.
     *
     * @param volume the bytes of new lines that one trip of the innermost loop touches
     */
    static double of(Evolution address, CountedLoop innermost, long volume, int line) {
        double distance = volume;
        Evolution evolution = address;
        CountedLoop counted = innermost;
        while (true) {
            distance *= (double) counted.trips().constant().orElse(1);
            Loop outer = counted.loop().parent();
            counted = outer == null || outer.children().size() > 1
                    ? null
                    : counted.nest().counted(outer);
            evolution = counted == null
                    ? null
                    : counted.induction().evolution(evolution.start(), Long.SIZE, counted.loop());
            if (counted == null
                    || evolution == null
                    || !evolution.hasConstantStep()
                    || Math.abs((double) evolution.stride()) < line) {
                return distance;
            }
        }
    }
}
