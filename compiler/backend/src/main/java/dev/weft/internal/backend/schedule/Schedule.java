package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.profile.MachineModel;
import java.util.function.IntPredicate;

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
            int ready = graph.release(node);
            for (Edge edge : graph.incoming(node)) {
                ready = Math.max(ready, cycles[edge.from()] + edge.latency());
            }
            cycles[node] = pipeline.issue(graph.cost(node), ready);
            end = Math.max(end, cycles[node] + graph.cost(node).latency());
        }
        length = end;
    }

    /** This schedule with each constant as late as it can be at no cost, where it holds a register for least long. */
    Schedule withLateConstants(MachineModel model, DependenceGraph graph, IntPredicate isConstant) {
        Schedule best = this;
        for (int place = order.length - 2; place >= 0; place--) {
            if (isConstant.test(best.order[place])) {
                int[] later = best.sunk(graph, place);
                Schedule tried = later[place] == best.order[place] ? best : new Schedule(model, graph, later);
                best = tried.length <= best.length ? tried : best;
            }
        }
        return best;
    }

    /** The order with one node moved past all that issue before its successors need it to. */
    private int[] sunk(DependenceGraph graph, int from) {
        int node = order[from];
        int deadline = graph.outgoing(node).length == 0 ? 0 : Integer.MAX_VALUE;
        for (Edge edge : graph.outgoing(node)) {
            deadline = Math.min(deadline, cycles[edge.to()] - edge.latency());
        }
        int[] later = order.clone();
        for (int place = from; place + 1 < later.length && cycles[later[place + 1]] < deadline; place++) {
            later[place] = later[place + 1];
            later[place + 1] = node;
        }
        return later;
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
