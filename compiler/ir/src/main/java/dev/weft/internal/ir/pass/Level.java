package dev.weft.internal.ir.pass;

import dev.weft.v1.OptimizationLevel;

/** The optimization levels at which a pass runs unless it is turned off or forced. */
public enum Level {
    /** All levels; and it cannot be turned off. */
    REQUIRED,
    /** All levels. */
    O0,
    /** From -O1, -Os included. */
    O1,
    /** From -O2, -Os included. */
    O2,
    /** From -O2, but not -Os: the pass makes code larger. */
    SPEED,
    /** Only -O3. */
    O3;

    public boolean includes(OptimizationLevel level) {
        Level highest = switch (level) {
            case OPTIMIZATION_LEVEL_O1 -> O1;
            case OPTIMIZATION_LEVEL_OS -> O2;
            case OPTIMIZATION_LEVEL_O2 -> SPEED;
            case OPTIMIZATION_LEVEL_O3 -> O3;
            case OPTIMIZATION_LEVEL_O0, OPTIMIZATION_LEVEL_UNSPECIFIED, UNRECOGNIZED -> O0;
        };
        return compareTo(highest) <= 0;
    }
}
