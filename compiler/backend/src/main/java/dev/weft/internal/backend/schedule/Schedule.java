package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.profile.MachineModel;

/** An order of the nodes of an acyclic graph, with the cycle in which each issues. */
public final class Schedule {
    private final int[] order;
    private final int[] cycles;
    private final int length;

    /** Runs the nodes through the pipeline in this order. */
    public Schedule(MachineModel model, DependenceGraph graph, int[] order) {
        this.order = order;
        cycles = new int[order.length];
        IssueModel pipeline = new IssueModel(model);
        int end = 0;
        for (int node : order) {
            int ready = 0;
            for (Edge edge : graph.incoming(node)) {
                ready = Math.max(ready, cycles[edge.from()] + edge.latency());
            }
            cycles[node] = pipeline.issue(graph.cost(node), ready);
            end = Math.max(end, cycles[node] + graph.cost(node).latency());
        }
        length = end;
    }

    public int[] order() {
        return order;
    }

    /** By node. */
    public int[] cycles() {
        return cycles;
    }

    /** The cycles until everything has completed. */
    public int length() {
        return length;
    }
}
