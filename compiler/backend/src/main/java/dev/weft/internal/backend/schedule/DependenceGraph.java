package dev.weft.internal.backend.schedule;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.ToIntFunction;

/**
 * Instructions, numbered from 0, and what must come before what. An edge from u to v says that v, {@code distance}
 * iterations later, issues at least {@code latency} cycles after u. In a basic block every distance is 0.
 */
public final class DependenceGraph {
    /** A dependence; {@code carriesValue} if its target reads a register that its source writes. */
    public record Edge(int from, int to, int latency, int distance, boolean carriesValue) {}

    private final Cost[] costs;
    private final List<Edge> edges;
    private final Edge[][] incoming;
    private final Edge[][] outgoing;

    private final int[] releases;

    public DependenceGraph(Cost[] costs, List<Edge> edges) {
        this(costs, edges, new int[costs.length]);
    }

    DependenceGraph(Cost[] costs, List<Edge> edges, int[] releases) {
        this.costs = costs;
        this.releases = releases;
        this.edges = edges;
        incoming = group(Edge::to);
        outgoing = group(Edge::from);
    }

    private Edge[][] group(ToIntFunction<Edge> end) {
        int[] count = new int[costs.length];
        for (Edge edge : edges) {
            count[end.applyAsInt(edge)]++;
        }
        Edge[][] groups = new Edge[costs.length][];
        Arrays.setAll(groups, node -> new Edge[count[node]]);
        for (Edge edge : edges) {
            int node = end.applyAsInt(edge);
            groups[node][groups[node].length - count[node]--] = edge;
        }
        return groups;
    }

    public int size() {
        return costs.length;
    }

    public Cost cost(int node) {
        return costs[node];
    }

    /** The first cycle in which a node has the operands that come from outside the graph. */
    int release(int node) {
        return releases[node];
    }

    public List<Edge> edges() {
        return edges;
    }

    public Edge[] incoming(int node) {
        return incoming[node];
    }

    public Edge[] outgoing(int node) {
        return outgoing[node];
    }

    /** A graph of the same instructions with other edges. */
    public DependenceGraph with(List<Edge> otherEdges) {
        return new DependenceGraph(costs, otherEdges, releases);
    }

    /** The nodes in an order that respects every edge of distance 0, and otherwise their numbers. */
    public int[] topologicalOrder() {
        int[] waiting = new int[size()];
        for (Edge edge : edges) {
            waiting[edge.to()] += edge.distance() == 0 ? 1 : 0;
        }
        BitSet ready = new BitSet();
        for (int node = 0; node < size(); node++) {
            ready.set(node, waiting[node] == 0);
        }
        int[] order = new int[size()];
        for (int i = 0; i < order.length; i++) {
            order[i] = ready.nextSetBit(0);
            ready.clear(order[i]);
            for (Edge edge : outgoing[order[i]]) {
                if (edge.distance() == 0 && --waiting[edge.to()] == 0) {
                    ready.set(edge.to());
                }
            }
        }
        return order;
    }
}
