package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.profile.MachineModel;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a kernel that really runs in a given II, with no copies. A modulo schedule from a reservation table may not:
 * it knows nothing of in-order completion, steering, the branch, increments or registers.
 *
 * <p>It takes another kernel as a hint of where each node would like to be, finds the nearest {@linkplain IssuePatterns
 * pattern} that the core can issue in II cycles, gives each node the last place of its kind that is in time for its
 * readers, and leaves what is still wrong to {@link GridRepair}.
 */
final class GridScheduler {
    static final int MOST_ROWS = 1000;

    /** The moves for each node after which a repair that makes no progress is given up. */
    private static final int PATIENCE = 120;

    private static final int FREE_TURNS = 3;
    private static final int NEAR_FAULTS_PER_NODE = 4;

    /** A hint that is <em>followed</em> is neither turned round nor packed more tightly. */
    private record Attempt(Kernel hint, boolean followed, int interval, IssuePatterns patterns) {}

    private final Trial trial;
    private final KernelGraph graph;
    private final List<IssuePatterns> alternatives;
    private final GridRepair.Goal goal;
    private final int[] sorted;
    private final SplittableRandom random = new SplittableRandom(1);
    private int turns;

    /** The fewest faults of any turn. */
    private int nearest = Integer.MAX_VALUE;

    GridScheduler(
            MachineModel model,
            Trial trial,
            List<IssuePatterns> alternatives,
            DependenceGraph constraints,
            Pressure registers) {
        this.trial = trial;
        this.alternatives = alternatives;
        graph = trial.graph();
        boolean markers = alternatives.get(0).automaton().kinds().stream()
                .anyMatch(kind -> kind.cost().isMarker());
        goal = new GridRepair.Goal(graph, constraints, registers, model.issueWidth() + (markers ? 1 : 0));
        sorted = graph.dependences().topologicalOrder();
    }

    /** Whether it has had few turns yet, or has come near enough in one for another to be likely to succeed. */
    boolean isPromising() {
        return turns < FREE_TURNS || nearest <= NEAR_FAULTS_PER_NODE * graph.size();
    }

    int turns() {
        return turns;
    }

    /**
     * Makes one attempt, offers the trial what it finds, and returns the moves that it made. Turns differ in their hint,
     * and every third aims not at MII but at the longest II that might beat the score.
     */
    int takeTurn(@Nullable Kernel swung, double score) {
        Candidate best = Objects.requireNonNull(trial.best());
        int turn = turns++;
        int interval = trial.bounds().interval();
        while (turn % 3 == 2
                && interval + 1 < Math.min(best.interval(), MOST_ROWS)
                && trial.hope(interval + 1) < score) {
            interval++;
        }
        Kernel hint = turn % 2 == 0 && swung != null ? swung : best.kernel();
        return schedule(new Attempt(hint, turn % 4 == 1, interval, patternsFor(interval)));
    }

    private IssuePatterns patternsFor(int interval) {
        List<IssuePatterns> open = alternatives.stream()
                .filter(patterns -> patterns.allows(interval))
                .toList();
        return open.get(random.nextInt(open.size()));
    }

    /** Once a kernel has no fault, tries for one with fewer stages. */
    private int schedule(Attempt attempt) {
        int patience = PATIENCE * graph.size();
        int interval = attempt.interval();
        IssuePatterns patterns = attempt.patterns();
        int[] wishes = wishes(attempt);
        if (!patterns.find(
                interval, Arrays.stream(wishes).map(wish -> wish % interval).toArray())) {
            return patience;
        }
        IssueGrid grid = new IssueGrid(patterns, interval, goal.width());
        int[] times = place(grid, attempt, wishes);
        if (times == null || !grid.settle()) {
            return patience;
        }
        GridRepair repair = new GridRepair(goal, grid, interval, times, random);
        int spanned = Arrays.stream(times, 0, graph.operationCount()).max().orElse(0) / (interval * goal.width()) + 1;
        int stages = Math.min(spanned + 1, trial.mostStages());
        while (stages > 0) {
            int faults = repair.repair(stages, patience);
            nearest = Math.min(nearest, faults);
            Kernel kernel = repair.kernel();
            if (kernel == null) {
                break;
            }
            trial.offer(kernel);
            stages = faults == 0 && kernel.stages() > 2 ? stages - 1 : 0;
            patience = PATIENCE * graph.size() / 4;
        }
        return graph.size() + repair.moves();
    }

    /** By node: its cycle in the hint, scaled to the interval. */
    private int[] wishes(Attempt attempt) {
        Kernel hint = attempt.hint();
        KernelModel pricing = trial.pricing();
        pricing.load(hint.order(), hint.stage());
        int length = Math.max(1, (int) pricing.cyclesPerPass(2, 1));
        int first = pricing.issueCycle(graph.branch()) + 1 - length;
        int turn = attempt.followed() ? 0 : random.nextInt(attempt.interval());
        int[] wishes = new int[graph.size()];
        Arrays.setAll(wishes, node -> {
            int cycle = hint.stage()[node] * length + Math.max(0, pricing.issueCycle(node) - first);
            return cycle * attempt.interval() / length + turn;
        });
        return wishes;
    }

    /** Fills the grid from the last node to the first, and returns their times; null if a row has too few cells. */
    private int @Nullable [] place(IssueGrid grid, Attempt attempt, int[] wishes) {
        IssuePatterns patterns = attempt.patterns();
        int width = goal.width();
        int period = attempt.interval() * width;
        int[] kindAt = new int[period];
        Arrays.fill(kindAt, -1);
        for (int place = 0, cell = -1; place < graph.branch(); place++) {
            cell = Math.max(cell + 1, patterns.rows()[place] * width);
            if (cell / width != patterns.rows()[place]) {
                return null;
            }
            kindAt[cell] = patterns.kinds()[place];
        }
        int[] times = new int[graph.size()];
        BitSet placed = new BitSet();
        for (int i = sorted.length - 1; i >= 0; i--) {
            int node = sorted[i];
            if (node != graph.branch()) {
                int time = (latestCycle(node, attempt, wishes[node], times, placed) + 1) * width - 1;
                while (kindAt[Math.floorMod(time, period)] != patterns.kindOf(node)) {
                    time--;
                }
                kindAt[Math.floorMod(time, period)] = -1;
                grid.put(Math.floorMod(time, period), node);
                times[node] = time;
                placed.set(node);
            }
        }
        int earliest = Arrays.stream(times, 0, graph.operationCount()).min().orElse(0);
        Arrays.setAll(times, node -> times[node] - Math.floorDiv(earliest, period) * period);
        times[graph.branch()] = period - 1;
        // Whole passes mean nothing to an increment but its lead, which is most often best left as it is.
        for (int increment = graph.operationCount(); increment < graph.branch(); increment++) {
            times[increment] = Math.floorMod(times[increment], period);
        }
        return times;
    }

    private int latestCycle(int node, Attempt attempt, int wish, int[] times, BitSet placed) {
        int latest = Integer.MAX_VALUE;
        boolean read = false;
        for (Edge edge : graph.dependences().outgoing(node)) {
            if (placed.get(edge.to())) {
                int reader = Math.floorDiv(times[edge.to()], goal.width());
                latest = Math.min(latest, reader + edge.distance() * attempt.interval() - edge.latency());
                read |= edge.carriesValue();
            }
        }
        return read && !attempt.followed() ? latest : Math.min(latest, wish);
    }
}
