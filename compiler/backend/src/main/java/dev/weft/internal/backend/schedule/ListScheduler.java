package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.profile.MachineModel;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Forward list scheduling of an acyclic graph (Gibbons and Muchnick, 1986; the ranking follows the Haifa scheduler).
 *
 * <p>A node is <em>ready</em> once its predecessors have issued. Of the ready nodes, the next to issue is found by these
 * tests in turn:
 *
 * <ol>
 *   <li>it does not take a bank of registers past its limit; if all do, the first in the original order goes;
 *   <li>under {@link Policy#WAVES}, it belongs to the current wave;
 *   <li>the pipeline can take it soonest;
 *   <li>it has the highest <em>priority</em>, the longest path of latencies from it to the end;
 *   <li>it adds the fewest live values; it needs the busiest unit; it has the most successors; it came first.
 * </ol>
 *
 * <p>Then comes a look-ahead: if the winner would shut out another node that could share its cycle by going first, that
 * one goes first.
 */
public final class ListScheduler {
    /** How to choose between a node that can issue now and one that is better issued first. */
    public enum Policy {
        /** Never wait while something can issue. */
        GREEDY,
        /**
         * For cores that complete in order, where each step from a long latency down to a short one stalls: go through
         * the ready nodes in rising order of latency, and start again from the shortest only when none is left.
         */
        WAVES
    }

    private static final Bank[] BANKS = Bank.values();
    private static final int ATTEMPTS = 3;

    /** Latencies this close share a wave: a step down by one costs no more than the start of a new cycle. */
    private static final int WAVE_TOLERANCE = 1;

    private final MachineModel model;
    private final DependenceGraph graph;
    private final LiveValues values;
    private final int[] priority;
    private final int[] scarcity;
    private final IssueModel pipeline;
    private final IssueModel trial;

    private final int[] waitingFor;
    private final int[] readyAt;
    private final int[] issueAt;
    private final IntList ready = new IntList();
    private final IntList candidates = new IntList();
    private int waveLatency;

    public ListScheduler(MachineModel model, DependenceGraph graph, LiveValues values) {
        this.model = model;
        this.graph = graph;
        this.values = values;
        pipeline = new IssueModel(model);
        trial = new IssueModel(model);
        waitingFor = new int[graph.size()];
        readyAt = new int[graph.size()];
        issueAt = new int[graph.size()];
        priority = priorities(graph);
        scarcity = scarcities();
    }

    static int[] priorities(DependenceGraph graph) {
        int[] priority = new int[graph.size()];
        int[] order = graph.topologicalOrder();
        for (int i = order.length - 1; i >= 0; i--) {
            int node = order[i];
            priority[node] = graph.cost(node).latency();
            for (Edge edge : graph.outgoing(node)) {
                priority[node] = Math.max(priority[node], edge.latency() + priority[edge.to()]);
            }
        }
        return priority;
    }

    /** By node: the cycles for which the whole graph keeps the busiest of its units. */
    private int[] scarcities() {
        int[] demand = new int[model.resourceCount()];
        for (int node = 0; node < graph.size(); node++) {
            for (Cost.Part part : graph.cost(node).parts) {
                for (int i = 0; i < part.resources.length; i++) {
                    demand[part.resources[i]] += part.cycles[i];
                }
            }
        }
        int[] busiest = new int[graph.size()];
        for (int node = 0; node < graph.size(); node++) {
            for (Cost.Part part : graph.cost(node).parts) {
                for (int resource : part.resources) {
                    busiest[node] = Math.max(busiest[node], demand[resource] / model.instances(resource));
                }
            }
        }
        return busiest;
    }

    /** The policies that are worth trying on a core. */
    public static List<Policy> policies(MachineModel model) {
        return model.inOrderCompletion() ? List.of(Policy.values()) : List.of(Policy.GREEDY);
    }

    /**
     * An order that never has more live values than allowed, or null if none is found. A greedy scheduler overshoots,
     * since what it has started may need more registers to finish, so each failure aims lower by the excess.
     */
    public int @Nullable [] orderWithin(Policy policy, Pressure allowed) {
        Pressure aim = allowed;
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            int[] order = order(policy, aim);
            Pressure peak = values.peak(order);
            int integers = Math.max(0, peak.integers() - allowed.integers());
            int floats = Math.max(0, peak.floats() - allowed.floats());
            if (integers + floats == 0) {
                return order;
            }
            aim = new Pressure(aim.integers() - (integers << attempt), aim.floats() - (floats << attempt));
        }
        return null;
    }

    /** The order of issue, keeping within the limit on live values where it can. */
    public int[] order(Policy policy, Pressure limit) {
        pipeline.reset();
        values.restart();
        waveLatency = 0;
        Arrays.setAll(readyAt, graph::release);
        for (int node = 0; node < graph.size(); node++) {
            waitingFor[node] = graph.incoming(node).length;
            if (waitingFor[node] == 0) {
                ready.add(node);
            }
        }
        int[] order = new int[graph.size()];
        for (int i = 0; i < order.length; i++) {
            collectCandidates(limit);
            if (policy == Policy.WAVES) {
                keepCurrentWave();
            }
            order[i] = lookAhead(best());
            issue(order[i]);
        }
        return order;
    }

    private void collectCandidates(Pressure limit) {
        candidates.clear();
        int first = Integer.MAX_VALUE;
        for (int i = 0; i < ready.size(); i++) {
            first = Math.min(first, ready.get(i));
            if (fits(ready.get(i), limit)) {
                candidates.add(ready.get(i));
            }
        }
        if (candidates.isEmpty()) {
            candidates.add(first);
        }
    }

    private boolean fits(int node, Pressure limit) {
        for (Bank bank : BANKS) {
            if (values.live(bank) >= limit.in(bank) && values.growth(node, bank) > 0) {
                return false;
            }
        }
        return true;
    }

    private void keepCurrentWave() {
        int lowest = Integer.MAX_VALUE;
        int lowestInReach = Integer.MAX_VALUE;
        for (int i = 0; i < candidates.size(); i++) {
            int latency = waveOf(candidates.get(i));
            lowest = Math.min(lowest, latency);
            if (latency >= waveLatency) {
                lowestInReach = Math.min(lowestInReach, latency);
            }
        }
        waveLatency = lowestInReach == Integer.MAX_VALUE ? lowest : lowestInReach;
        int kept = 0;
        for (int i = 0; i < candidates.size(); i++) {
            int latency = waveOf(candidates.get(i));
            if (latency >= waveLatency && latency <= waveLatency + WAVE_TOLERANCE) {
                candidates.set(kept++, candidates.get(i));
            }
        }
        while (candidates.size() > kept) {
            candidates.removeLast();
        }
    }

    /** A node that need not complete in order belongs to every wave. */
    private int waveOf(int node) {
        Cost cost = graph.cost(node);
        return cost.isMarker() || !cost.parts[0].ordered ? waveLatency : cost.parts[0].latency;
    }

    private int best() {
        int best = -1;
        for (int i = 0; i < candidates.size(); i++) {
            int node = candidates.get(i);
            issueAt[node] = pipeline.earliest(graph.cost(node), readyAt[node]);
            if (best < 0 || outranks(node, best)) {
                best = node;
            }
        }
        return best;
    }

    private boolean outranks(int node, int other) {
        int advantage = issueAt[other] - issueAt[node];
        if (advantage == 0) {
            advantage = priority[node] - priority[other];
        }
        if (advantage == 0) {
            advantage = growth(other) - growth(node);
        }
        if (advantage == 0) {
            advantage = scarcity[node] - scarcity[other];
        }
        if (advantage == 0) {
            advantage = graph.outgoing(node).length - graph.outgoing(other).length;
        }
        return advantage == 0 ? node < other : advantage > 0;
    }

    private int growth(int node) {
        return values.growth(node, Bank.INTEGER) + values.growth(node, Bank.FLOAT);
    }

    private int lookAhead(int leader) {
        int first = leader;
        for (int i = 0; i < candidates.size(); i++) {
            int node = candidates.get(i);
            if (issueAt[node] == issueAt[leader]
                    && graph.cost(leader).shadows(graph.cost(node))
                    && (first == leader || outranks(node, first))) {
                trial.copyFrom(pipeline);
                trial.issue(graph.cost(node), readyAt[node]);
                if (trial.earliest(graph.cost(leader), readyAt[leader]) == issueAt[leader]) {
                    first = node;
                }
            }
        }
        return first;
    }

    private void issue(int node) {
        int index = 0;
        while (ready.get(index) != node) {
            index++;
        }
        ready.set(index, ready.last());
        ready.removeLast();
        values.issue(node);
        int cycle = pipeline.issue(graph.cost(node), readyAt[node]);
        for (Edge edge : graph.outgoing(node)) {
            readyAt[edge.to()] = Math.max(readyAt[edge.to()], cycle + edge.latency());
            if (--waitingFor[edge.to()] == 0) {
                ready.add(edge.to());
            }
        }
    }
}
