package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Moves the nodes of a sound {@link IssueGrid} until no operand is late, no value needs a copy and the registers
 * suffice. The kernel then runs in as many cycles as the grid has rows.
 *
 * <p>A node's <em>time</em> is its cell plus its stage times the cells of a pass. The <em>faults</em> are the rows by
 * which {@link GridConstraints} are missed, or by which nodes lie outside the stages allowed; reads too
 * soon after an increment; and registers lacking. A move exchanges two cells or two rows, must keep the grid sound, and
 * is accepted by Metropolis's rule. It touches only a few edges, so it costs the same in a kernel of any size.
 */
final class GridRepair {
    /** What a row of lateness weighs, where a register lacking in one cell weighs 1. */
    private static final int ROW_WEIGHT = 4;

    private static final int MOST_FAULTS_PER_NODE = 96;
    private static final double TEMPERATURE = 1.3;
    private static final int NEAR_ROWS = 3;
    private static final int MOVES_PER_ROW_EXCHANGE = 4;
    private static final int MOVES_PER_STAGE_CHANGE = 32;

    /** The weight by which a move may add to the faults, for evenly spread chances. */
    private static final int[] ALLOWANCES = IntStream.range(0, 4096)
            .map(i -> (int) (-TEMPERATURE * StrictMath.log((i + 0.5) / 4096)))
            .toArray();

    private final KernelGraph graph;
    private final DependenceGraph constraints;
    private final IssueGrid grid;
    private final GridPressure pressure;
    private final SplittableRandom random;
    private final int interval;
    private final int width;
    private final int period;
    private final int[] times;

    /** By node: its time in rows. */
    private final int[] cycles;

    private final IntList suspects = new IntList();
    private final IntList movers = new IntList();
    private final IntList oldTimes = new IntList();
    private int stages;
    private int moves;

    /** What the kernel must keep to. */
    record Goal(KernelGraph graph, DependenceGraph constraints, Pressure registers, int width) {}

    GridRepair(Goal goal, IssueGrid grid, int interval, int[] times, SplittableRandom random) {
        this.grid = grid;
        this.interval = interval;
        this.times = times;
        this.random = random;
        graph = goal.graph();
        constraints = goal.constraints();
        width = goal.width();
        period = interval * width;
        cycles = Arrays.stream(times).map(time -> Math.floorDiv(time, width)).toArray();
        pressure = new GridPressure(graph, goal.registers(), times, period);
    }

    /**
     * Returns the fewest faults that it saw: 0 on success, or more after so many moves that brought no fewer than ever
     * before. A grid that starts very far from its goal is left as it is, since it would take longest and still fail.
     */
    int repair(int mostStages, int patience) {
        stages = mostStages;
        int faults = 0;
        for (int node = 0; node < graph.size(); node++) {
            faults += faultsAt(node) + outside(node);
        }
        // Each edge was counted at both ends.
        faults = faults / 2 * ROW_WEIGHT + pressure.excess();
        if (faults > MOST_FAULTS_PER_NODE * graph.size()) {
            return faults;
        }
        int fewest = faults;
        for (int idle = 0; faults > 0 && idle < patience; idle++) {
            if (moves++ % graph.size() == 0) {
                findSuspects();
            }
            faults += move();
            if (faults < fewest) {
                fewest = faults;
                idle = 0;
            }
        }
        return fewest;
    }

    int moves() {
        return moves;
    }

    /** The kernel as it stands, faults and all; null if it would compute something else. */
    @Nullable
    Kernel kernel() {
        for (Edge edge : graph.dependences().edges()) {
            if (times[edge.to()] + edge.distance() * period <= times[edge.from()]) {
                return null;
            }
        }
        int[] order = IntStream.concat(
                        IntStream.range(0, period).map(grid::nodeAt).filter(node -> node != IssueGrid.EMPTY),
                        IntStream.of(graph.branch()))
                .toArray();
        return new Kernel(
                graph,
                order,
                Arrays.stream(times).map(time -> Math.floorDiv(time, period)).toArray());
    }

    private void findSuspects() {
        suspects.clear();
        for (int node = 0; node < graph.branch(); node++) {
            if (faultsAt(node) > 0) {
                suspects.add(node);
            }
        }
    }

    /** Returns the change in the faults. */
    private int move() {
        boolean aimed = !suspects.isEmpty() && random.nextBoolean();
        int node = aimed ? suspects.get(random.nextInt(suspects.size())) : random.nextInt(graph.branch());
        int length = random.nextInt(MOVES_PER_ROW_EXCHANGE) == 0 ? width : 1;
        int reach = random.nextInt(3) == 0 ? period : Math.min(period, NEAR_ROWS * width);
        int shift = (random.nextInt(2 * reach + 1) - reach) / length * length;
        if (random.nextInt(MOVES_PER_STAGE_CHANGE) == 0) {
            shift = shift < 0 ? -period : period;
        }
        int one = Math.floorMod(times[node], period) / length * length;
        int other = Math.floorMod(one + shift, period);
        grid.exchange(one, other, length);
        if (shift == 0 || !grid.check(one, other, false)) {
            grid.exchange(one, other, length);
            return 0;
        }
        movers.clear();
        oldTimes.clear();
        int back = Math.floorMod(period / 2 - shift, period) - period / 2;
        int change = 0;
        for (int i = 0; i < length; i++) {
            change += shift(grid.nodeAt(other + i), shift) + (one == other ? 0 : shift(grid.nodeAt(one + i), back));
        }
        int allowance = ALLOWANCES[random.nextInt(ALLOWANCES.length)];
        boolean hopeful = change - pressure.excess() <= allowance;
        change += hopeful ? recount() : 0;
        if (change <= allowance) {
            grid.check(one, other, true);
            return change;
        }
        for (int i = 0; i < movers.size(); i++) {
            setTime(movers.get(i), oldTimes.get(i));
        }
        if (hopeful) {
            recount();
        }
        grid.exchange(one, other, length);
        return 0;
    }

    private int shift(int node, int cells) {
        if (node == IssueGrid.EMPTY) {
            return 0;
        }
        movers.add(node);
        oldTimes.add(times[node]);
        int before = faultsAt(node);
        setTime(node, times[node] + cells);
        return (faultsAt(node) - before) * ROW_WEIGHT;
    }

    private void setTime(int node, int time) {
        times[node] = time;
        cycles[node] = Math.floorDiv(time, width);
    }

    private int recount() {
        int before = pressure.excess();
        for (int i = 0; i < movers.size(); i++) {
            pressure.moved(movers.get(i));
        }
        return pressure.excess() - before;
    }

    private int faultsAt(int node) {
        int faults = outside(node);
        for (Edge edge : constraints.incoming(node)) {
            faults += lateness(edge);
        }
        for (Edge edge : constraints.outgoing(node)) {
            faults += lateness(edge);
        }
        for (Edge edge : graph.inductionReads().incoming(node)) {
            faults += readsTooSoon(edge);
        }
        for (Edge edge : graph.inductionReads().outgoing(node)) {
            faults += readsTooSoon(edge);
        }
        return faults;
    }

    private int outside(int node) {
        return node < graph.operationCount()
                ? Math.max(0, Math.max(-cycles[node], cycles[node] + 1 - stages * interval))
                : 0;
    }

    private int lateness(Edge edge) {
        int late = cycles[edge.from()] + edge.latency() - cycles[edge.to()] - edge.distance() * interval;
        return late == 0 && times[edge.to()] + edge.distance() * period < times[edge.from()] ? 1 : Math.max(0, late);
    }

    /** A reader takes the latest increment, of whichever pass. */
    private int readsTooSoon(Edge edge) {
        int passes = Math.floorDiv(times[edge.to()] - times[edge.from()], period);
        return cycles[edge.to()] - passes * interval - cycles[edge.from()] < edge.latency() ? 1 : 0;
    }
}
