package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.profile.MachineModel;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Decides by exhaustive search whether a small loop has a modulo schedule with a given II, within a budget of steps.
 *
 * <p>Resources see only rows, and a strongly connected component can be delayed by whole multiples of II without
 * changing a row. So it is enough to try II cycles for the first node of each component, and for the others every cycle
 * that the longest paths to and from their placed fellows allow. Stages are worked out once all nodes have a row.
 */
final class ExactScheduler {
    private static final int NO_PATH = Integer.MIN_VALUE / 4;

    private final MachineModel model;
    private final DependenceGraph graph;
    private final int[] order;
    private final int[] cycles;
    private final int[][] longest;
    private int budget;

    ExactScheduler(MachineModel model, DependenceGraph graph, Bounds bounds, int budget) {
        this.model = model;
        this.graph = graph;
        this.budget = budget;
        order = new SwingOrder(graph, bounds).nodes();
        cycles = new int[graph.size()];
        longest = new int[graph.size()][graph.size()];
    }

    /** Whether every search so far ran to its end, so that each null meant that there is no schedule. */
    boolean wasExhaustive() {
        return budget > 0;
    }

    /** The interval must be at least RecMII. */
    @Nullable
    ModuloSchedule schedule(int interval) {
        findLongestPaths(interval);
        return place(0, interval, new ReservationTable(model, interval)) ? withStages(interval) : null;
    }

    private void findLongestPaths(int interval) {
        for (int[] row : longest) {
            Arrays.fill(row, NO_PATH);
        }
        for (Edge edge : graph.edges()) {
            int length = edge.latency() - edge.distance() * interval;
            longest[edge.from()][edge.to()] = Math.max(longest[edge.from()][edge.to()], length);
        }
        for (int via = 0; via < longest.length; via++) {
            for (int[] from : longest) {
                for (int to = 0; from[via] != NO_PATH && to < longest.length; to++) {
                    if (longest[via][to] != NO_PATH) {
                        from[to] = Math.max(from[to], from[via] + longest[via][to]);
                    }
                }
            }
        }
    }

    private boolean place(int index, int interval, ReservationTable table) {
        if (index == order.length) {
            return true;
        }
        int node = order[index];
        int first = Integer.MIN_VALUE;
        int last = Integer.MAX_VALUE;
        for (int i = 0; i < index; i++) {
            int other = order[i];
            if (longest[other][node] != NO_PATH && longest[node][other] != NO_PATH) {
                first = Math.max(first, cycles[other] + longest[other][node]);
                last = Math.min(last, cycles[other] - longest[node][other]);
            }
        }
        if (first == Integer.MIN_VALUE) {
            first = 0;
            // Turning the whole schedule changes nothing, so the very first node has only one choice.
            last = index == 0 ? 0 : interval - 1;
        }
        for (int cycle = first; cycle <= last && budget > 0; cycle++) {
            budget--;
            if (table.reserve(graph.cost(node), cycle)) {
                cycles[node] = cycle;
                if (place(index + 1, interval, table)) {
                    return true;
                }
                table.release(graph.cost(node), cycle);
            }
        }
        return false;
    }

    /** Puts each node in the first stage that its row and its predecessors allow. */
    private ModuloSchedule withStages(int interval) {
        Arrays.setAll(cycles, node -> Math.floorMod(cycles[node], interval));
        boolean changed = true;
        while (changed) {
            changed = false;
            for (Edge edge : graph.edges()) {
                while (cycles[edge.to()] < cycles[edge.from()] + edge.latency() - edge.distance() * interval) {
                    cycles[edge.to()] += interval;
                    changed = true;
                }
            }
        }
        return new ModuloSchedule(interval, cycles);
    }
}
