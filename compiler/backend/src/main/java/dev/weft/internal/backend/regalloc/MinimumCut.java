package dev.weft.internal.backend.regalloc;

import java.util.Arrays;

/**
 * A minimum cut of a directed graph, by Dinic's blocking flows. Source and sink are implicit: a node has a supply from
 * the source if its terminal capacity is positive, and a demand from the sink if it is negative. A phase pushes flow to
 * every demand that it reaches, not only to the nearest, which suits the long thin graphs that live ranges make.
 */
final class MinimumCut {
    private static final int NONE = -1;
    private static final double NEGLIGIBLE = 1e-9;

    private final double[] terminals;
    private final int[] firstArc;
    private final int[] currentArc;
    private final int[] levels;
    private final int[] work;

    // Arcs come in pairs: the reverse of arc a is a ^ 1.
    private final int[] heads;
    private final int[] nextArc;
    private final double[] capacities;
    private int arcCount;

    MinimumCut(int nodes, int links) {
        terminals = new double[nodes];
        firstArc = new int[nodes];
        currentArc = new int[nodes];
        levels = new int[nodes];
        work = new int[nodes];
        heads = new int[2 * links];
        nextArc = new int[2 * links];
        capacities = new double[2 * links];
        clear();
    }

    void clear() {
        Arrays.fill(terminals, 0);
        Arrays.fill(firstArc, NONE);
        arcCount = 0;
    }

    /** Adds to what it costs, or with a negative amount gains, that a node is on the source's side. */
    void charge(int node, double cost) {
        terminals[node] -= cost;
    }

    /** Adds what it costs that only {@code first}, or only {@code second}, is on the source's side. */
    void link(int first, int second, double onlyFirst, double onlySecond) {
        addArc(first, second, onlyFirst);
        addArc(second, first, onlySecond);
    }

    private void addArc(int tail, int head, double capacity) {
        heads[arcCount] = head;
        capacities[arcCount] = capacity;
        nextArc[arcCount] = firstArc[tail];
        firstArc[tail] = arcCount++;
    }

    /** Finds the cheapest division, and of several the one with the fewest nodes on the source's side. */
    void solve() {
        while (findLevels()) {
            System.arraycopy(firstArc, 0, currentArc, 0, firstArc.length);
            for (int node = 0; node < terminals.length; node++) {
                while (terminals[node] > NEGLIGIBLE && augment(node)) {
                    // Each path exhausts a supply, a demand or an arc.
                }
            }
        }
    }

    boolean isOnSourceSide(int node) {
        return levels[node] != NONE;
    }

    /** Numbers nodes by their distance from a supply, and says whether a demand is in reach. */
    private boolean findLevels() {
        int count = 0;
        for (int node = 0; node < terminals.length; node++) {
            levels[node] = terminals[node] > NEGLIGIBLE ? 0 : NONE;
            if (levels[node] == 0) {
                work[count++] = node;
            }
        }
        boolean reachesDemand = false;
        for (int i = 0; i < count; i++) {
            int node = work[i];
            reachesDemand |= terminals[node] < -NEGLIGIBLE;
            for (int arc = firstArc[node]; arc != NONE; arc = nextArc[arc]) {
                if (capacities[arc] > NEGLIGIBLE && levels[heads[arc]] == NONE) {
                    levels[heads[arc]] = levels[node] + 1;
                    work[count++] = heads[arc];
                }
            }
        }
        return reachesDemand;
    }

    private boolean augment(int start) {
        int depth = 0;
        int node = start;
        while (terminals[node] >= -NEGLIGIBLE) {
            int arc = currentArc[node];
            if (arc == NONE) {
                if (depth == 0) {
                    return false;
                }
                node = heads[work[--depth] ^ 1];
                currentArc[node] = nextArc[currentArc[node]];
            } else if (capacities[arc] > NEGLIGIBLE && levels[heads[arc]] == levels[node] + 1) {
                work[depth++] = arc;
                node = heads[arc];
            } else {
                currentArc[node] = nextArc[arc];
            }
        }
        double flow = Math.min(terminals[start], -terminals[node]);
        for (int i = 0; i < depth; i++) {
            flow = Math.min(flow, capacities[work[i]]);
        }
        for (int i = 0; i < depth; i++) {
            capacities[work[i]] -= flow;
            capacities[work[i] ^ 1] += flow;
        }
        terminals[start] -= flow;
        terminals[node] += flow;
        return true;
    }
}
