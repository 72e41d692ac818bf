package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import java.util.Random;

/**
 * Improves a kernel by simulated annealing against the {@link KernelModel}.
 *
 * <p>Lay the passes end to end, and each node has a <em>time</em>: its stage times the kernel's length, plus its
 * position. A move takes one node to another time between its last predecessor and its first successor, which may be in
 * another stage, so every kernel on the way is legal. The generator's seed is fixed and the budget counts moves, so the
 * result depends on nothing but the input.
 */
final class KernelAnnealer {
    /** In cycles for each pass, as are the penalties. */
    private static final double FIRST_TEMPERATURE = 0.35;

    private static final double LAST_TEMPERATURE = 0.08;
    private static final double SPILL_PENALTY = 2;
    private static final double COPY_PENALTY = 0.05;
    private static final int NEAR = 6;

    /** What a kernel must keep to, and what one more stage costs in cycles for each pass. */
    record Goal(Pressure registers, int leastStages, int mostStages, double stagePenalty, int leastCycles) {}

    private final KernelGraph graph;
    private final KernelModel model;
    private final Goal goal;
    private final Random random = new Random(1);
    private final int size;
    private final int[] order;
    private final int[] stage;
    private final int[] position;

    KernelAnnealer(Kernel start, KernelModel model, Goal goal) {
        this.model = model;
        this.goal = goal;
        graph = start.graph();
        size = graph.size();
        order = start.order().clone();
        stage = start.stage().clone();
        position = new int[size];
        for (int i = 0; i < size; i++) {
            position[order[i]] = i;
        }
    }

    Kernel anneal(int moves) {
        double energy = energy();
        double lowest = energy;
        Kernel best = new Kernel(graph, order, stage);
        for (int move = 0; move < moves && lowest >= goal.leastCycles() + 1; move++) {
            int node = random.nextInt(size - 1);
            int oldPosition = position[node];
            int oldStage = stage[node];
            if (!moveAtRandom(node)) {
                continue;
            }
            double temperature = FIRST_TEMPERATURE + (LAST_TEMPERATURE - FIRST_TEMPERATURE) * move / moves;
            double changed = energy();
            if (changed > energy && changed > energy - temperature * StrictMath.log(random.nextDouble())) {
                shift(node, oldPosition);
                stage[node] = oldStage;
                continue;
            }
            energy = changed;
            if (energy < lowest) {
                lowest = energy;
                best = new Kernel(graph, order, stage);
            }
        }
        return best;
    }

    private int time(int node) {
        return stage[node] * size + position[node];
    }

    /** Moves the node to just before whatever is at a time chosen from its window. False if nothing changed. */
    private boolean moveAtRandom(int node) {
        int now = time(node);
        int reach = random.nextBoolean() ? NEAR : size;
        int first = now - reach;
        int last = now + reach;
        for (Edge edge : graph.dependences().incoming(node)) {
            if (edge.from() != node) {
                first = Math.max(first, time(edge.from()) - edge.distance() * size + 1);
            }
        }
        for (Edge edge : graph.dependences().outgoing(node)) {
            if (edge.to() != node) {
                last = Math.min(last, time(edge.to()) + edge.distance() * size);
            }
        }
        int target = first + random.nextInt(last - first + 1);
        if (target == now || target == now + 1) {
            return false;
        }
        int before = Math.floorMod(target, size);
        shift(node, before > position[node] ? before - 1 : before);
        stage[node] = node < graph.operationCount() ? Math.floorDiv(target, size) : 0;
        return true;
    }

    private void shift(int node, int to) {
        int step = to > position[node] ? 1 : -1;
        for (int i = position[node]; i != to; i += step) {
            order[i] = order[i + step];
            position[order[i]] = i;
        }
        order[to] = node;
        position[node] = to;
    }

    private double energy() {
        int first = Integer.MAX_VALUE;
        int last = Integer.MIN_VALUE;
        for (int node = 0; node < graph.operationCount(); node++) {
            first = Math.min(first, stage[node]);
            last = Math.max(last, stage[node]);
        }
        int stages = last - first + 1;
        if (stages < goal.leastStages() || stages > goal.mostStages()) {
            return Double.MAX_VALUE;
        }
        model.load(order, stage);
        return Math.max(goal.leastCycles(), model.cyclesPerPass(1, 1))
                + goal.stagePenalty() * (stages - 1)
                + COPY_PENALTY * model.copies()
                + SPILL_PENALTY * Candidate.excess(model.pressure(), goal.registers());
    }
}
