package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.target.Target;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One body at one unroll factor, and the best kernel for it so far. Each kernel is priced for a whole run, with guards,
 * prologue, epilogue and the iterations left over, and its <em>score</em> adds a small charge on size, so that code grows
 * only for a gain.
 */
final class Trial {
    private static final int GUARD_CYCLES = 5;
    private static final int SPILL_CYCLES = 4;
    private static final int STALL_CYCLES = 20;
    private static final int SPARE_REGISTERS = 3;

    /** An addition that nobody scheduled sits just before its reader, and stalls it. */
    private static final int ADDITION_CYCLES = 2;

    /** The fraction of its cycles that a candidate is charged for each instruction of code. */
    private static final double SIZE_CHARGE = 0.0001;

    private static final int LAST_RESORT = 1000;

    private final Target target;
    private final KernelSearch.Limits limits;
    private final double plainInterval;
    private final KernelGraph graph;
    private final KernelModel pricing;
    private final List<InductionLeads.Access> accesses;
    private Bounds bounds;
    private @Nullable Candidate best;

    /** An iteration that is left over takes the plain interval. */
    Trial(Target target, Costs costs, KernelGraph graph, KernelSearch.Limits limits, double plainInterval) {
        this.target = target;
        this.graph = graph;
        this.limits = limits;
        this.plainInterval = plainInterval;
        pricing = new KernelModel(costs, graph);
        accesses = InductionLeads.accesses(graph);
        bounds = Bounds.of(costs.model(), graph.dependences());
    }

    KernelGraph graph() {
        return graph;
    }

    KernelModel pricing() {
        return pricing;
    }

    Bounds bounds() {
        return bounds;
    }

    /** Comes before any offer. */
    void tighten(List<IssuePatterns> patterns) {
        bounds = bounds.tightened(patterns);
    }

    @Nullable
    Candidate best() {
        return best;
    }

    void offer(Kernel kernel) {
        if (kernel.leastTrips() > 1 && kernel.stages() <= mostStages()) {
            Candidate candidate = price(kernel);
            best = score(candidate) < score() ? candidate : best;
        }
    }

    /** That of the best kernel; lower is better. */
    double score() {
        return best == null ? Double.MAX_VALUE : score(best);
    }

    /** The score of a kernel with this II, if filling and draining it cost nothing. */
    double hope(int interval) {
        double cycles = GUARD_CYCLES + passes() * interval + leftOver() * plainInterval;
        return cycles * (1 + SIZE_CHARGE * graph.size() * Math.min(2, mostStages()));
    }

    /** Whether the best kernel misses MII, and one that met it might beat a score. */
    boolean mayImproveOn(double score) {
        return best != null && best.interval() > bounds.interval() && hope(bounds.interval()) < score;
    }

    /** Prologue and epilogue grow with each stage, and so does the trip count below which the kernel is not used. */
    int mostStages() {
        long most = Math.min(4L * limits.nodes() / graph.size(), limits.trips() / graph.unroll());
        int least = limits.overlap() && graph.unroll() == 1 ? Kernel.MOST_STAGES : 1;
        return (int) Math.max(least, Math.min(most, Kernel.MOST_STAGES));
    }

    /** The kernel in its steady state, as if that lasted for the whole run. */
    Candidate measure(Kernel kernel) {
        pricing.load(kernel.order(), kernel.stage());
        double interval = Math.max(bounds.interval(), pricing.cyclesPerPass(2, 4))
                + ADDITION_CYCLES * new InductionLeads(target, kernel, accesses).additions()
                + spillCycles(Candidate.excess(pricing.pressure(), limits.registers()));
        return new Candidate(kernel, bounds, interval, interval * limits.trips(), pricing.pressure(), pricing.copies());
    }

    /** The first few may fit the registers that were kept back. A reload that nobody scheduled stalls the whole core. */
    private static int spillCycles(int excess) {
        return SPILL_CYCLES * excess + STALL_CYCLES * Math.max(0, excess - SPARE_REGISTERS);
    }

    private Candidate price(Kernel kernel) {
        Candidate steady = measure(kernel);
        double cycles = GUARD_CYCLES
                + Math.max(steady.interval(), pricing.cyclesOfShortestRun(kernel.stages()))
                + Math.max(0, passes() - kernel.stages()) * steady.interval()
                + leftOver() * plainInterval;
        return new Candidate(kernel, bounds, steady.interval(), cycles, steady.pressure(), steady.copies());
    }

    private double leftOver() {
        return limits.tripsKnown() ? limits.trips() % graph.unroll() : (graph.unroll() - 1) / 2.0;
    }

    private double passes() {
        return (limits.trips() - leftOver()) / graph.unroll();
    }

    private double score(Candidate candidate) {
        int stages = candidate.kernel().stages();
        double score = candidate.cycles() * (1 + SIZE_CHARGE * graph.size() * stages);
        return limits.overlap() && stages == 1 ? LAST_RESORT * score : score;
    }
}
