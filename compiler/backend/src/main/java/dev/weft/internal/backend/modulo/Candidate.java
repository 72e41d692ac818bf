package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.Pressure;

/**
 * A kernel with its price.
 *
 * @param interval the cycles of one pass in the steady state
 * @param cycles the cycles of a whole run of the loop, with all the code around the kernel
 */
record Candidate(Kernel kernel, Bounds bounds, double interval, double cycles, Pressure pressure, int copies) {
    /** How many values would be left without a register. */
    static int excess(Pressure needed, Pressure supply) {
        return Math.max(0, needed.integers() - supply.integers()) + Math.max(0, needed.floats() - supply.floats());
    }

    int unroll() {
        return kernel.graph().unroll();
    }

    double cyclesPerIteration() {
        return interval / unroll();
    }
}
