package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * The order in which swing modulo scheduling places nodes (Llosa and others, PACT 1996): the tightest recurrences first,
 * and each node when only its predecessors or only its successors are placed, so that it can sit close to them and keep
 * lifetimes short.
 *
 * <p>A node's <em>depth</em> is the longest path into it and its <em>height</em> the longest out of it. An edge between
 * iterations is shorter by MII for each, and does not count if it closes a recurrence. Each set of nodes is swept
 * upwards by depth and downwards by height in turn.
 */
final class SwingOrder {
    private final DependenceGraph graph;
    private final Recurrences recurrences;
    private final int[] depth;
    private final int[] height;
    private final BitSet ordered = new BitSet();
    private final IntList order = new IntList();

    SwingOrder(DependenceGraph graph, Bounds bounds) {
        this.graph = graph;
        recurrences = bounds.recurrences();
        depth = new int[graph.size()];
        height = new int[graph.size()];
        measure(bounds.interval());
        for (Recurrences.Recurrence recurrence : recurrences.all()) {
            sweep(withPathsToOrdered(recurrence.nodes()));
        }
        for (int node = ordered.nextClearBit(0); node < graph.size(); node = ordered.nextClearBit(node)) {
            sweep(connectedPiece(node));
        }
    }

    int[] nodes() {
        return order.toArray();
    }

    /** Also called ASAP. */
    int depth(int node) {
        return depth[node];
    }

    int height(int node) {
        return height[node];
    }

    private void measure(int interval) {
        List<Edge> forward = new ArrayList<>();
        for (Edge edge : graph.edges()) {
            if (edge.distance() == 0 || !recurrences.reaches(edge.to(), edge.from())) {
                forward.add(new Edge(edge.from(), edge.to(), edge.latency() - edge.distance() * interval, 0, false));
            }
        }
        DependenceGraph acyclic = graph.with(forward);
        int[] sorted = acyclic.topologicalOrder();
        for (int i = 0; i < sorted.length; i++) {
            for (Edge edge : acyclic.incoming(sorted[i])) {
                depth[edge.to()] = Math.max(depth[edge.to()], depth[edge.from()] + edge.latency());
            }
            for (Edge edge : acyclic.outgoing(sorted[sorted.length - 1 - i])) {
                height[edge.from()] = Math.max(height[edge.from()], height[edge.to()] + edge.latency());
            }
        }
    }

    private BitSet withPathsToOrdered(BitSet component) {
        BitSet set = (BitSet) component.clone();
        int member = component.nextSetBit(0);
        for (int node = ordered.nextClearBit(0); node < graph.size(); node = ordered.nextClearBit(node + 1)) {
            boolean before = recurrences.reaches(node, member);
            boolean after = recurrences.reaches(member, node);
            for (int i = 0; (before || after) && i < order.size(); i++) {
                if ((before && recurrences.reaches(order.get(i), node))
                        || (after && recurrences.reaches(node, order.get(i)))) {
                    set.set(node);
                    break;
                }
            }
        }
        return set;
    }

    private BitSet connectedPiece(int start) {
        BitSet piece = new BitSet();
        BitSet pending = new BitSet();
        for (int node = start; node >= 0; node = pending.nextSetBit(0)) {
            piece.set(node);
            addNeighbours(node, true, pending);
            addNeighbours(node, false, pending);
            pending.andNot(piece);
            pending.andNot(ordered);
        }
        return piece;
    }

    private void sweep(BitSet set) {
        set.andNot(ordered);
        boolean up = true;
        while (!set.isEmpty()) {
            BitSet frontier = frontier(set, up);
            if (frontier.isEmpty()) {
                up = !up;
                frontier = frontier(set, up);
            }
            if (frontier.isEmpty()) {
                up = true;
                frontier.set(best(set, depth));
            }
            while (!frontier.isEmpty()) {
                int node = best(frontier, up ? depth : height);
                order.add(node);
                ordered.set(node);
                set.clear(node);
                addNeighbours(node, up, frontier);
                frontier.and(set);
            }
            up = !up;
        }
    }

    private BitSet frontier(BitSet set, boolean up) {
        BitSet frontier = new BitSet();
        for (int i = 0; i < order.size(); i++) {
            addNeighbours(order.get(i), up, frontier);
        }
        frontier.and(set);
        return frontier;
    }

    private void addNeighbours(int node, boolean up, BitSet into) {
        for (Edge edge : up ? graph.incoming(node) : graph.outgoing(node)) {
            into.set(up ? edge.from() : edge.to());
        }
    }

    /** The node of the greatest measure; then of the least mobility, which is to say on the longest path. */
    private int best(BitSet nodes, int[] measure) {
        int best = nodes.nextSetBit(0);
        for (int node = best; node >= 0; node = nodes.nextSetBit(node + 1)) {
            boolean tighter = depth[node] + height[node] > depth[best] + height[best];
            if (measure[node] > measure[best] || (measure[node] == measure[best] && tighter)) {
                best = node;
            }
        }
        return best;
    }
}
