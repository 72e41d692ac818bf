package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.schedule.Cost;
import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.backend.schedule.IssueModel;
import dev.weft.v1.InstructionClass;
import java.util.Arrays;

/**
 * Prices kernels of one graph by running them through the {@link IssueModel}, which sees what a reservation table cannot:
 * in-order completion, steering, the wait for an increment, and the copies of values that outlive a pass.
 */
final class KernelModel {
    private final KernelGraph graph;
    private final int size;
    private final IssueModel pipeline;
    private final Cost[] costs;
    private final Cost[] copyCosts;
    /** By node: the incoming edges that can make it wait. */
    private final Edge[][] waits;

    private final int[] position;
    private final int[] copiesBefore;
    private final boolean[] movesAfter;
    /** By result, in positions: how long it lives, and how long its register was in use before by those it overwrote. */
    private final int[] lifetimes;

    private final int[] inherited;
    private final int[][] pressureSteps;
    private final int[] latestIssue;
    private int[] issued = {};
    private int[] order = {};
    private int[] stage = {};
    private int copies;
    private Pressure pressure = new Pressure(0, 0);

    KernelModel(Costs table, KernelGraph graph) {
        this.graph = graph;
        size = graph.size();
        pipeline = new IssueModel(table.model());
        costs = new Cost[size];
        Arrays.setAll(costs, graph.dependences()::cost);
        waits = new Edge[size][];
        Arrays.setAll(
                waits,
                node -> Arrays.stream(graph.dependences().incoming(node))
                        .filter(edge -> edge.latency() > 0)
                        .toArray(Edge[]::new));
        copyCosts = new Cost[size];
        for (KernelGraph.Result result : graph.results()) {
            boolean vector = graph.body()
                            .function()
                            .width(graph.instruction(result.node()).defRegister(0))
                    > Long.BYTES;
            InstructionClass floatMove = vector ? Classes.VECTOR_MOVE : Classes.FLOAT_MOVE;
            copyCosts[result.node()] = table.of(result.bank() == Bank.INTEGER ? Classes.INT_MOVE : floatMove);
        }
        position = new int[size];
        lifetimes = new int[graph.results().size()];
        inherited = new int[lifetimes.length];
        copiesBefore = new int[size];
        movesAfter = new boolean[size];
        pressureSteps = new int[2][size];
        latestIssue = new int[size];
    }

    /** Makes this the kernel that the other methods speak of. The arrays are read, not copied. */
    void load(int[] newOrder, int[] newStage) {
        order = newOrder;
        stage = newStage;
        for (int i = 0; i < size; i++) {
            position[order[i]] = i;
        }
        Arrays.fill(copiesBefore, 0);
        Arrays.fill(pressureSteps[0], 0);
        Arrays.fill(pressureSteps[1], 0);
        copies = 0;
        for (int i = 0; i < lifetimes.length; i++) {
            lifetimes[i] = addLifetime(graph.results().get(i));
        }
        Arrays.fill(inherited, 0);
        graph.ties().forEach(this::addTie);
        Pressure fixed = graph.fixedRegisters();
        pressure = new Pressure(fixed.integers() + peak(pressureSteps[0]), fixed.floats() + peak(pressureSteps[1]));
    }

    /** A lifetime is an arc round the kernel, which may lap itself: each lap is one more register, and one copy. */
    private int addLifetime(KernelGraph.Result result) {
        int start = position[result.node()];
        int end = start + 1;
        for (int i = 0; i < result.readers().size(); i++) {
            Edge edge = result.readers().get(i);
            end = Math.max(end, passesSpanned(edge) * size + position[edge.to()]);
        }
        int[] steps = pressureSteps[result.bank().ordinal()];
        steps[start]++;
        if (end < size) {
            steps[end]--;
            return end - start;
        }
        steps[0] += end / size;
        steps[end % size]--;
        int laps = (end - start - 1) / size;
        copiesBefore[result.node()] += laps;
        copies += laps;
        return end - start;
    }

    /**
     * A result that overwrites another prolongs the life of its register. That takes a copy if the other is still needed,
     * or if the two together outlive a pass.
     */
    private void addTie(KernelGraph.Tie tie) {
        Edge edge = tie.edge();
        int span = passesSpanned(edge) * size + position[edge.to()] - position[edge.from()];
        // A recurrence hands its register from one pass to the next.
        int age = edge.distance() > 0 ? 0 : (inherited[tie.source()] + span - 1) % size + 1;
        if (lifetimes[tie.source()] > span || age + lifetimes[tie.result()] > size) {
            copiesBefore[edge.to()]++;
            copies++;
        } else {
            inherited[tie.result()] = age;
        }
    }

    private static int peak(int[] steps) {
        int live = 0;
        int peak = 0;
        for (int step : steps) {
            live += step;
            peak = Math.max(peak, live);
        }
        return peak;
    }

    private int passesSpanned(Edge edge) {
        return stage[edge.to()] + edge.distance() - stage[edge.from()];
    }

    /** The cycle in which a node issued in the last pass that was run. */
    int issueCycle(int node) {
        return latestIssue[node];
    }

    int position(int node) {
        return position[node];
    }

    /** The most registers in use at once. */
    Pressure pressure() {
        return pressure;
    }

    int copies() {
        return copies;
    }

    /** The mean cycles of some passes through the kernel, after others to warm the pipeline up. */
    double cyclesPerPass(int warmUp, int measured) {
        begin(warmUp + measured);
        int start = 0;
        for (int pass = 0; pass < warmUp + measured; pass++) {
            start = pass == warmUp ? pipeline.cycle() : start;
            runPass(pass, Integer.MIN_VALUE, Integer.MAX_VALUE, true);
        }
        return (double) (pipeline.cycle() - start) / measured;
    }

    /** As {@link #cyclesPerPass}, if no select skips its move. */
    double cyclesWithEveryMove(int warmUp, int measured) {
        for (int node = 0; node < graph.operationCount(); node++) {
            movesAfter[node] = graph.instruction(node).is(Trait.MAY_SKIP_MOVE);
        }
        double cycles = cyclesPerPass(warmUp, measured);
        Arrays.fill(movesAfter, false);
        return cycles;
    }

    /** The cycles of prologue, one pass and epilogue, for a kernel whose stages start at 0. */
    int cyclesOfShortestRun(int stages) {
        begin(2 * stages - 1);
        for (int pass = 0; pass < 2 * stages - 1; pass++) {
            runPass(pass, pass - stages + 1, pass, pass == stages - 1);
        }
        return pipeline.cycle() + 1;
    }

    private void begin(int passes) {
        if (issued.length < passes * size) {
            issued = new int[passes * size];
        }
        Arrays.fill(latestIssue, Integer.MIN_VALUE / 2);
        pipeline.reset();
    }

    private void runPass(int pass, int firstStage, int lastStage, boolean isKernel) {
        int operations = graph.operationCount();
        for (int node : order) {
            if (!isKernel && (node >= operations || stage[node] < firstStage || stage[node] > lastStage)) {
                issued[pass * size + node] = Integer.MIN_VALUE / 2;
                continue;
            }
            int ready = 0;
            for (Edge edge : waits[node]) {
                int source = pass - passesSpanned(edge);
                if (source >= 0) {
                    ready = Math.max(ready, issued[source * size + edge.from()] + edge.latency());
                }
            }
            for (Edge edge : graph.inductionReads().incoming(node)) {
                ready = Math.max(ready, latestIssue[edge.from()] + edge.latency());
            }
            for (int copy = 0; isKernel && copy < copiesBefore[node]; copy++) {
                pipeline.issue(copyCosts[node], latestIssue[node] + costs[node].latencyTo(copyCosts[node]));
            }
            latestIssue[node] = pipeline.issue(costs[node], ready);
            if (movesAfter[node]) {
                latestIssue[node] = pipeline.issue(copyCosts[node], 0);
            }
            issued[pass * size + node] = latestIssue[node];
        }
        if (isKernel) {
            pipeline.endCycle();
        }
    }
}
