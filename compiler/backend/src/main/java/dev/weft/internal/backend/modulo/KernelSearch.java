package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.TimingChecker;
import dev.weft.internal.backend.target.Target;
import dev.weft.internal.profile.MachineModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Searches for the kernel that runs a loop fastest.
 *
 * <p>For each unroll factor, with and without reuse of loads and spread {@link Cursors}, it tries: the group
 * list-scheduled in one stage; a swing modulo schedule, at a higher II for as long as the registers do not suffice;
 * those stages in list order; an exact schedule, if the loop is small and the swing order missed MII; and smaller
 * kernels repeated, which trades copies for code. Each {@link Trial} that misses MII and could still win then gets
 * turns with the {@link GridScheduler}. The few best that miss it even so are annealed, which is slower, but can find
 * kernels that need copies.
 */
final class KernelSearch {
    private static final int[] UNROLL_FACTORS = {1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 24, 32};
    private static final int FINALISTS = 2;
    private static final int INTERVALS_TRIED = 4;
    private static final int LARGEST_EXACT = 32;

    /** Repairs of larger unrolled kernels take the most time, and all but never succeed. */
    private static final int LARGEST_GRID = 120;

    /** The budget over these is the steps of the exact search, the moves on grids and the nodes that are annealed. */
    private static final int EXACT_SHARE = 200;

    private static final int GRID_SHARE = 2;
    private static final int ANNEALING_SHARE = 2;

    /** The leader gets this many turns on the grid for each of another trial. */
    private static final int LEADER_TURNS = 4;

    private static final int MOST_TURNS = 24;

    /**
     * What the search may do.
     *
     * @param trips the expected trip count
     * @param budget its effort, in about the time that the model takes over one node
     * @param overlap whether any kernel of several stages is better than all of one
     */
    record Limits(
            int unroll,
            int nodes,
            long trips,
            boolean tripsKnown,
            int budget,
            boolean exact,
            boolean overlap,
            Pressure registers) {}

    private final Target target;
    private final Costs costs;
    private final MachineModel model;
    private final Limits limits;
    private final boolean verify;
    private final List<Trial> trials = new ArrayList<>();

    /** The modulo schedule's kernel, however many copies it needs. */
    private final Map<Trial, Kernel> swung = new HashMap<>();

    private final Map<Trial, GridScheduler> grids = new HashMap<>();
    private final Map<LoopBody, Optional<IssueKinds>> kindsByBody = new HashMap<>();
    private final Candidate plain;
    private int movesLeft;

    KernelSearch(Target target, Costs costs, LoopBody body, Limits limits, boolean verify) {
        this.target = target;
        this.costs = costs;
        this.limits = limits;
        this.verify = verify;
        model = costs.model();
        movesLeft = limits.budget() / GRID_SHARE;
        KernelGraph graph = new KernelGraph(costs, body, 1);
        plain = KernelLists.order(model, graph, new int[graph.size()], limits.registers()).stream()
                .map(new Trial(target, costs, graph, limits, 0)::measure)
                .min(Comparator.comparingDouble(Candidate::interval))
                .orElseThrow();
    }

    /** The loop as list scheduling would leave it. */
    Candidate plain() {
        return plain;
    }

    /** The best kernel; the bodies are those that suit an unroll factor. */
    @Nullable
    Candidate search(IntFunction<List<LoopBody>> bodies) {
        for (int unroll : UNROLL_FACTORS) {
            if (unroll > limits.unroll() || unroll > limits.trips()) {
                break;
            }
            for (LoopBody body : bodies.apply(unroll)) {
                if (body.size() > 0 && (unroll == 1 || body.size() * unroll <= limits.nodes())) {
                    KernelGraph graph = new KernelGraph(costs, body, unroll);
                    explore(new Trial(target, costs, graph, limits, plain.interval()));
                    Cursors spread = Cursors.spread(target, graph);
                    if (spread != null) {
                        explore(new Trial(
                                target, costs, new KernelGraph(costs, body, unroll, spread), limits, plain.interval()));
                    }
                }
            }
        }
        for (Trial trial = nextForGrid(); trial != null; trial = nextForGrid()) {
            takeTurn(trial);
        }
        trials.sort(Comparator.comparingDouble(Trial::score));
        for (Trial trial : trials.subList(0, Math.min(FINALISTS, trials.size()))) {
            if (trial.mayImproveOn(bestScore())) {
                anneal(trial, limits.budget() / ANNEALING_SHARE / FINALISTS);
            }
        }
        return trials.stream()
                .min(Comparator.comparingDouble(Trial::score))
                .map(Trial::best)
                .orElse(null);
    }

    private double bestScore() {
        return trials.stream().mapToDouble(Trial::score).min().orElse(Double.MAX_VALUE);
    }

    private void explore(Trial trial) {
        KernelGraph graph = trial.graph();
        if (bestScore() <= trial.hope(trial.bounds().interval())) {
            return;
        }
        prepareGrid(trial);
        offerInListOrder(trial, new int[graph.size()]);
        moduloSchedule(trial);
        if (limits.overlap()) {
            // Even where one stage has room for everything, what waits for nothing can start a pass earlier.
            int[] stage = new int[graph.size()];
            Arrays.setAll(stage, node -> Math.min(1, graph.dependences().incoming(node).length));
            offerInListOrder(trial, stage);
        }
        for (Trial smaller : trials) {
            if (smaller.graph().body() == graph.body()
                    && smaller.graph().variables().equals(graph.variables())
                    && graph.unroll() % smaller.graph().unroll() == 0) {
                Candidate best = smaller.best();
                Stream.of(swung.get(smaller), best == null ? null : best.kernel())
                        .filter(Objects::nonNull)
                        .forEach(kernel -> trial.offer(kernel.repeatedFor(graph)));
            }
        }
        trials.add(trial);
        if (suitsGrid(trial, bestScore())) {
            takeTurn(trial);
        }
    }

    private void offerInListOrder(Trial trial, int[] stage) {
        KernelLists.order(model, trial.graph(), stage, limits.registers()).forEach(trial::offer);
    }

    private void moduloSchedule(Trial trial) {
        KernelGraph graph = trial.graph();
        SwingScheduler scheduler = new SwingScheduler(model, graph.dependences(), trial.bounds());
        int least = trial.bounds().interval();
        int most = Math.max(2 * least, (int) (plain.interval() * graph.unroll()));
        for (int attempt = 0; attempt < INTERVALS_TRIED; attempt++) {
            ModuloSchedule schedule = scheduler.schedule(least, most);
            if (schedule == null) {
                return;
            }
            Kernel kernel = offer(trial, schedule);
            if (attempt == 0) {
                swung.put(trial, kernel);
                scheduleExactly(trial, schedule.interval());
            }
            trial.pricing().load(kernel.order(), kernel.stage());
            if (kernel.stages() <= trial.mostStages()
                    && Candidate.excess(trial.pricing().pressure(), limits.registers()) == 0) {
                return;
            }
            least = schedule.interval() + 1 + (schedule.interval() << attempt) / 8;
        }
    }

    private void scheduleExactly(Trial trial, int reached) {
        if (!limits.exact() || trial.graph().size() > LARGEST_EXACT) {
            return;
        }
        ExactScheduler exact =
                new ExactScheduler(model, trial.graph().dependences(), trial.bounds(), limits.budget() / EXACT_SHARE);
        for (int interval = trial.bounds().interval(); interval < reached && exact.wasExhaustive(); interval++) {
            ModuloSchedule schedule = exact.schedule(interval);
            if (schedule != null) {
                offer(trial, schedule);
                return;
            }
        }
    }

    private Kernel offer(Trial trial, ModuloSchedule schedule) {
        if (verify) {
            TimingChecker.check(model, trial.graph().dependences(), schedule.cycles(), schedule.interval());
        }
        Kernel kernel = Kernel.of(trial.graph(), schedule);
        trial.offer(kernel);
        if (kernel.stages() <= trial.mostStages()) {
            offerInListOrder(trial, kernel.stage());
        }
        return kernel;
    }

    private void prepareGrid(Trial trial) {
        KernelGraph graph = trial.graph();
        List<IssuePatterns> patterns = patternsOf(graph);
        if (!patterns.isEmpty()) {
            trial.tighten(patterns);
            DependenceGraph constraints = GridConstraints.of(target, graph);
            boolean small = graph.unroll() == 1 || graph.size() <= LARGEST_GRID;
            if (small && constraints != null && trial.bounds().interval() <= GridScheduler.MOST_ROWS) {
                grids.put(trial, new GridScheduler(model, trial, patterns, constraints, limits.registers()));
            }
        }
    }

    private List<IssuePatterns> patternsOf(KernelGraph graph) {
        if (graph.cursors().isSpread()) {
            return Optional.ofNullable(IssueKinds.of(model, graph))
                    .map(IssueKinds::patterns)
                    .orElse(List.of());
        }
        return kindsByBody
                .computeIfAbsent(
                        graph.body(),
                        body -> Optional.ofNullable(IssueKinds.of(model, new KernelGraph(costs, body, 1))))
                .map(kinds -> kinds.patternsOf(graph))
                .orElse(List.of());
    }

    private boolean suitsGrid(Trial trial, double bestScore) {
        GridScheduler grid = grids.get(trial);
        return movesLeft > 0 && grid != null && grid.isPromising() && trial.mayImproveOn(bestScore);
    }

    private @Nullable Trial nextForGrid() {
        double bestScore = bestScore();
        Trial next = null;
        int fewest = MOST_TURNS;
        for (Trial trial : trials) {
            if (suitsGrid(trial, bestScore)) {
                int turns = Objects.requireNonNull(grids.get(trial)).turns();
                turns *= trial.score() == bestScore ? 1 : LEADER_TURNS;
                if (turns < fewest) {
                    fewest = turns;
                    next = trial;
                }
            }
        }
        return next;
    }

    private void takeTurn(Trial trial) {
        movesLeft -= Objects.requireNonNull(grids.get(trial)).takeTurn(swung.get(trial), bestScore());
    }

    private void anneal(Trial trial, int budget) {
        Candidate start = Objects.requireNonNull(trial.best());
        // A stage costs about a third of a pass in each run, in stalls and code.
        double stagePenalty = Math.min(0.9, start.interval() * start.unroll() / (3.0 * limits.trips()));
        int leastStages = limits.overlap() ? Math.min(2, start.kernel().stages()) : 1;
        KernelAnnealer.Goal goal = new KernelAnnealer.Goal(
                limits.registers(),
                leastStages,
                trial.mostStages(),
                stagePenalty,
                trial.bounds().interval());
        int size = trial.graph().size();
        trial.offer(new KernelAnnealer(start.kernel(), trial.pricing(), goal)
                .anneal(Math.min(budget / size, 20 * size * size)));
    }
}
