package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.TimingChecker;
import dev.weft.internal.backend.target.Target;
import dev.weft.internal.profile.MachineModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Searches for the kernel that runs a loop fastest.
 *
 * <p>For each unroll factor, with and without reuse of loads, it tries: the group list-scheduled in one stage; a swing
 * modulo schedule, at a higher II for as long as the registers do not suffice; those stages in list order; an exact
 * schedule, if the loop is small and the swing order missed MII; and smaller kernels repeated, which trades copies for
 * code. The most promising are then annealed. Each is priced for a whole run, with guards, prologue, epilogue and the
 * iterations left over, and with a small charge on size so that code grows only for a gain.
 */
final class KernelSearch {
    private static final int[] UNROLL_FACTORS = {1, 2, 3, 4, 6, 8, 10, 12, 16, 24, 32};
    private static final int GUARD_CYCLES = 5;
    private static final int SPILL_CYCLES = 4;
    /** An addition that nobody scheduled sits just before its reader, and stalls it. */
    private static final int ADDITION_CYCLES = 2;
    /** The fraction of its cycles that a candidate is charged for each instruction of code. */
    private static final double SIZE_CHARGE = 0.0001;

    private static final int LAST_RESORT = 1000;
    private static final int FINALISTS = 3;
    private static final int INTERVALS_TRIED = 4;
    private static final int LARGEST_EXACT = 32;
    /** One step of the exact search takes about as long as this many nodes in a move of the annealer. */
    private static final int EXACT_STEP_COST = 50;

    /**
     * What the search may do.
     *
     * @param trips the expected trip count
     * @param budget the nodes that annealing may simulate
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

    /** A graph, and the best kernel for it so far. */
    private final class Trial {
        final KernelGraph graph;
        final KernelModel pricing;
        final Bounds bounds;

        @Nullable
        Candidate best;
        /** The modulo schedule's kernel, however many copies it needs. */
        @Nullable
        Kernel swung;

        Trial(LoopBody body, int unroll) {
            graph = new KernelGraph(function, costs, body, unroll);
            pricing = new KernelModel(function, costs, graph);
            bounds = Bounds.of(model, graph.dependences());
        }

        void offer(Kernel kernel) {
            if (kernel.leastTrips() > 1 && kernel.stages() <= mostStages(graph)) {
                Candidate candidate = price(this, kernel);
                best = best == null || score(candidate) < score(best) ? candidate : best;
            }
        }

        double bestScore() {
            return best == null ? Double.MAX_VALUE : score(best);
        }
    }

    private final MachineFunction function;
    private final Target target;
    private final Costs costs;
    private final MachineModel model;
    private final Limits limits;
    private final boolean verify;
    private final List<Trial> trials = new ArrayList<>();
    private final Candidate plain;

    KernelSearch(MachineFunction function, Target target, Costs costs, LoopBody body, Limits limits, boolean verify) {
        this.function = function;
        this.target = target;
        this.costs = costs;
        this.limits = limits;
        this.verify = verify;
        model = costs.model();
        Trial trial = new Trial(body, 1);
        plain = KernelLists.order(model, trial.graph, new int[trial.graph.size()], limits.registers()).stream()
                .map(kernel -> measure(trial, kernel))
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
            for (LoopBody body : unroll <= limits.unroll() && unroll <= limits.trips()
                    ? bodies.apply(unroll)
                    : List.<LoopBody>of()) {
                if (body.size() > 0 && (unroll == 1 || body.size() * unroll <= limits.nodes())) {
                    explore(new Trial(body, unroll));
                }
            }
        }
        trials.removeIf(trial -> trial.best == null);
        trials.sort(Comparator.comparingDouble(Trial::bestScore));
        for (Trial trial : trials.subList(0, Math.min(FINALISTS, trials.size()))) {
            anneal(trial, limits.budget() / FINALISTS);
        }
        return trials.stream()
                .min(Comparator.comparingDouble(Trial::bestScore))
                .map(trial -> trial.best)
                .orElse(null);
    }

    private void explore(Trial trial) {
        KernelGraph graph = trial.graph;
        double atBest = (double) trial.bounds.interval() * limits.trips() / graph.unroll();
        if (trials.stream().anyMatch(other -> other.bestScore() <= atBest * (1 + SIZE_CHARGE * graph.size()))) {
            return;
        }
        KernelLists.order(model, graph, new int[graph.size()], limits.registers())
                .forEach(trial::offer);
        moduloSchedule(trial);
        if (limits.overlap()) {
            // Even where one stage has room for everything, what waits for nothing can start a pass earlier.
            int[] stage = new int[graph.size()];
            Arrays.setAll(stage, node -> Math.min(1, graph.dependences().incoming(node).length));
            KernelLists.order(model, graph, stage, limits.registers()).forEach(trial::offer);
        }
        for (Trial smaller : trials) {
            if (smaller.graph.body() == graph.body() && graph.unroll() % smaller.graph.unroll() == 0) {
                Stream.of(smaller.swung, smaller.best == null ? null : smaller.best.kernel())
                        .filter(Objects::nonNull)
                        .forEach(kernel -> trial.offer(kernel.repeatedFor(graph)));
            }
        }
        trials.add(trial);
    }

    private void moduloSchedule(Trial trial) {
        DependenceGraph dependences = trial.graph.dependences();
        SwingScheduler scheduler = new SwingScheduler(model, dependences, trial.bounds.recurrences());
        int least = trial.bounds.interval();
        int most = Math.max(2 * least, (int) (plain.interval() * trial.graph.unroll()));
        for (int attempt = 0; attempt < INTERVALS_TRIED; attempt++) {
            ModuloSchedule schedule = scheduler.schedule(least, most);
            if (schedule == null) {
                return;
            }
            Kernel kernel = offer(trial, schedule);
            if (attempt == 0) {
                trial.swung = kernel;
                scheduleExactly(trial, schedule.interval());
            }
            trial.pricing.load(kernel.order(), kernel.stage());
            if (kernel.stages() <= mostStages(trial.graph)
                    && Candidate.excess(trial.pricing.pressure(), limits.registers()) == 0) {
                return;
            }
            least = schedule.interval() + 1 + (schedule.interval() << attempt) / 8;
        }
    }

    private void scheduleExactly(Trial trial, int reached) {
        if (!limits.exact() || trial.graph.size() > LARGEST_EXACT) {
            return;
        }
        ExactScheduler exact = new ExactScheduler(
                model, trial.graph.dependences(), trial.bounds.recurrences(), limits.budget() / EXACT_STEP_COST);
        for (int interval = trial.bounds.interval(); interval < reached && exact.wasExhaustive(); interval++) {
            ModuloSchedule schedule = exact.schedule(interval);
            if (schedule != null) {
                offer(trial, schedule);
                return;
            }
        }
    }

    private Kernel offer(Trial trial, ModuloSchedule schedule) {
        if (verify) {
            TimingChecker.check(model, trial.graph.dependences(), schedule.cycles(), schedule.interval());
        }
        Kernel kernel = Kernel.of(trial.graph, schedule);
        trial.offer(kernel);
        if (kernel.stages() <= mostStages(trial.graph)) {
            KernelLists.order(model, trial.graph, kernel.stage(), limits.registers())
                    .forEach(trial::offer);
        }
        return kernel;
    }

    private void anneal(Trial trial, int budget) {
        Candidate start = Objects.requireNonNull(trial.best);
        // A stage costs about a third of a pass in each run, in stalls and code.
        double stagePenalty = Math.min(0.9, start.interval() * start.unroll() / (3.0 * limits.trips()));
        int leastStages = limits.overlap() ? Math.min(2, start.kernel().stages()) : 1;
        KernelAnnealer.Goal goal = new KernelAnnealer.Goal(
                limits.registers(), leastStages, mostStages(trial.graph), stagePenalty, trial.bounds.interval());
        int size = trial.graph.size();
        trial.offer(new KernelAnnealer(start.kernel(), trial.pricing, goal)
                .anneal(Math.min(budget / size, 20 * size * size)));
    }

    /** Prologue and epilogue grow with each stage, and so does the trip count below which the kernel is not used. */
    private int mostStages(KernelGraph graph) {
        long most = Math.min(4L * limits.nodes() / graph.size(), limits.trips() / graph.unroll());
        return (int) Math.max(
                limits.overlap() && graph.unroll() == 1 ? Kernel.MOST_STAGES : 1, Math.min(most, Kernel.MOST_STAGES));
    }

    private Candidate measure(Trial trial, Kernel kernel) {
        KernelModel pricing = trial.pricing;
        pricing.load(kernel.order(), kernel.stage());
        double interval = Math.max(trial.bounds.interval(), pricing.cyclesPerPass(2, 4))
                + ADDITION_CYCLES * new InductionLeads(target, kernel).additions()
                + SPILL_CYCLES * Candidate.excess(pricing.pressure(), limits.registers());
        return new Candidate(
                kernel, trial.bounds, interval, interval * limits.trips(), pricing.pressure(), pricing.copies());
    }

    private Candidate price(Trial trial, Kernel kernel) {
        Candidate steady = measure(trial, kernel);
        int unroll = steady.unroll();
        double leftOver = limits.tripsKnown() ? limits.trips() % unroll : (unroll - 1) / 2.0;
        double furtherPasses = Math.max(0, (limits.trips() - leftOver) / unroll - kernel.stages());
        double cycles = GUARD_CYCLES
                + Math.max(steady.interval(), trial.pricing.cyclesOfShortestRun(kernel.stages()))
                + furtherPasses * steady.interval()
                + leftOver * plain.interval();
        return new Candidate(kernel, trial.bounds, steady.interval(), cycles, steady.pressure(), steady.copies());
    }

    private double score(Candidate candidate) {
        Kernel kernel = candidate.kernel();
        double score = candidate.cycles() * (1 + SIZE_CHARGE * kernel.graph().size() * kernel.stages());
        return limits.overlap() && kernel.stages() == 1 ? LAST_RESORT * score : score;
    }
}
