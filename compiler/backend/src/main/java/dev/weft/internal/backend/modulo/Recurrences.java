package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;

/** The cycles of a loop's dependence graph: its strongly connected components, and the least II that each allows. */
final class Recurrences {
    /** A component with a cycle, and its RecMII: the most, over its cycles, of latency over distance, rounded up. */
    record Recurrence(BitSet nodes, int interval) {}

    private final DependenceGraph graph;
    /** By node: those at the end of a path of at least one edge. */
    private final BitSet[] reach;

    private final List<Recurrence> recurrences = new ArrayList<>();

    Recurrences(DependenceGraph graph) {
        this.graph = graph;
        reach = new BitSet[graph.size()];
        Arrays.setAll(reach, node -> new BitSet());
        graph.edges().forEach(edge -> reach[edge.from()].set(edge.to()));
        for (int via = 0; via < reach.length; via++) {
            for (BitSet from : reach) {
                if (from.get(via)) {
                    from.or(reach[via]);
                }
            }
        }
        BitSet seen = new BitSet();
        for (int node = 0; node < reach.length; node++) {
            if (!seen.get(node) && reaches(node, node)) {
                BitSet component = new BitSet();
                for (int other = node; other < reach.length; other++) {
                    component.set(other, reaches(node, other) && reaches(other, node));
                }
                seen.or(component);
                recurrences.add(new Recurrence(component, leastInterval(component)));
            }
        }
        recurrences.sort(Comparator.comparingInt(recurrence -> -recurrence.interval()));
    }

    boolean reaches(int from, int to) {
        return reach[from].get(to);
    }

    /** The tightest first. */
    List<Recurrence> all() {
        return recurrences;
    }

    /** RecMII, or 0 if there is no cycle. */
    int interval() {
        return recurrences.isEmpty() ? 0 : recurrences.get(0).interval();
    }

    /** The edges of a cycle that sets RecMII; none if that is 0. */
    List<Edge> criticalCycle() {
        return interval() == 0
                ? List.of()
                : cycleLongerThan(interval() - 1, recurrences.get(0).nodes());
    }

    /** Raises the interval to what each cycle that it does not yet allow needs, until there is none. */
    private int leastInterval(BitSet component) {
        int interval = 0;
        List<Edge> cycle = cycleLongerThan(interval, component);
        while (!cycle.isEmpty()) {
            int latency = cycle.stream().mapToInt(Edge::latency).sum();
            int distance = cycle.stream().mapToInt(Edge::distance).sum();
            interval = (latency + distance - 1) / distance;
            cycle = cycleLongerThan(interval, component);
        }
        return interval;
    }

    /** Bellman and Ford's longest paths, which stop as soon as the edges that last raised each node form a cycle. */
    private List<Edge> cycleLongerThan(int interval, BitSet component) {
        long[] longest = new long[graph.size()];
        Edge[] raisedBy = new Edge[graph.size()];
        while (true) {
            int raised = -1;
            for (int node = component.nextSetBit(0); node >= 0; node = component.nextSetBit(node + 1)) {
                for (Edge edge : graph.outgoing(node)) {
                    long length = longest[node] + edge.latency() - (long) edge.distance() * interval;
                    if (component.get(edge.to()) && length > longest[edge.to()]) {
                        longest[edge.to()] = length;
                        raisedBy[edge.to()] = edge;
                        raised = edge.to();
                    }
                }
            }
            List<Edge> cycle = raised < 0 ? List.of() : cycleBehind(raised, raisedBy);
            if (raised < 0 || !cycle.isEmpty()) {
                return cycle;
            }
        }
    }

    private static List<Edge> cycleBehind(int start, Edge[] raisedBy) {
        BitSet visited = new BitSet();
        int node = start;
        while (!visited.get(node)) {
            if (raisedBy[node] == null) {
                return List.of();
            }
            visited.set(node);
            node = raisedBy[node].from();
        }
        List<Edge> cycle = new ArrayList<>(List.of(raisedBy[node]));
        while (cycle.get(0).from() != node) {
            cycle.add(0, raisedBy[cycle.get(0).from()]);
        }
        return cycle;
    }
}
