package dev.weft.internal.backend.modulo;

import java.util.Arrays;

/** A cycle for each node of a loop's graph, the first being 0, such that a new iteration can start every II cycles. */
final class ModuloSchedule {
    private final int interval;
    private final int[] cycles;

    ModuloSchedule(int interval, int[] cycles) {
        int first = Arrays.stream(cycles).min().orElse(0);
        this.interval = interval;
        this.cycles = Arrays.stream(cycles).map(cycle -> cycle - first).toArray();
    }

    /** The initiation interval, II. */
    int interval() {
        return interval;
    }

    int[] cycles() {
        return cycles;
    }

    int row(int node) {
        return cycles[node] % interval;
    }

    int stage(int node) {
        return cycles[node] / interval;
    }
}
