package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.schedule.Costs;
import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.backend.target.RegisterFile;
import dev.weft.internal.profile.Names;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Words the remarks of the pipeliner: what it reached against which bounds, or what held it back. */
final class PipelineRemarks {
    private static final int LONGEST_CYCLE_SHOWN = 6;

    private final RegisterFile registers;
    private final Costs costs;

    PipelineRemarks(RegisterFile registers, Costs costs) {
        this.costs = costs;
        this.registers = registers;
    }

    String pipelined(Candidate chosen) {
        Kernel kernel = chosen.kernel();
        int reused = kernel.graph().body().reusedLoads();
        return "pipelined: II " + number(chosen.interval())
                + (chosen.unroll() > 1 ? " for " + chosen.unroll() + " iterations" : "")
                + " (" + bounds(chosen) + (chosen.interval() <= chosen.bounds().interval() ? "; optimal" : "") + "), "
                + count(kernel.stages(), "stage", "stages") + ", "
                + chosen.pressure().integers() + " of " + registers.supply(Bank.INTEGER) + " integer and "
                + chosen.pressure().floats() + " of " + registers.supply(Bank.FLOAT) + " fp registers"
                + (chosen.copies() > 0 ? ", " + count(chosen.copies(), "copy", "copies") : "")
                + (reused > 0 ? ", " + count(reused, "load", "loads") + " reused from earlier iterations" : "")
                + worstCase(chosen);
    }

    private String worstCase(Candidate chosen) {
        KernelModel model = new KernelModel(costs, chosen.kernel().graph());
        model.load(chosen.kernel().order(), chosen.kernel().stage());
        double added = model.cyclesWithEveryMove(2, 4) - model.cyclesPerPass(2, 4);
        return added > 0 ? "; " + number(chosen.interval() + added) + " cycles if every select moves" : "";
    }

    /** Why nothing beat the plain loop. */
    String unprofitable(Candidate plain, KernelSearch.Limits limits) {
        String figures = "an iteration takes " + number(plain.interval()) + " cycles as it is (" + bounds(plain) + ")";
        if (plain.bounds().recurrences().interval() > plain.bounds().resources()) {
            return hasGuessedDependence(plain)
                    ? "a store may alias an access of the next iteration; declare the pointers restrict; " + figures
                    : "each iteration waits for the one before; " + figures;
        }
        if (Candidate.excess(plain.pressure(), limits.registers()) > 0) {
            return "there are too few registers; split the loop; " + figures;
        }
        return limits.trips() < 16
                ? "the loop runs only about " + limits.trips() + " times; " + figures
                : "overlap would gain too little; " + figures;
    }

    private static boolean hasGuessedDependence(Candidate candidate) {
        KernelGraph graph = candidate.kernel().graph();
        return candidate.bounds().recurrences().criticalCycle().stream()
                .anyMatch(edge -> !edge.carriesValue()
                        && graph.body().memory().isGuess(graph.instruction(edge.from()), graph.instruction(edge.to())));
    }

    private static String bounds(Candidate candidate) {
        Bounds bounds = candidate.bounds();
        List<Edge> cycle = bounds.recurrences().criticalCycle();
        DependenceGraph graph = candidate.kernel().graph().dependences();
        String through = cycle.stream()
                .flatMap(edge -> graph.cost(edge.from()).classes().stream())
                .limit(LONGEST_CYCLE_SHOWN)
                .map(Names::of)
                .collect(Collectors.joining(" > ", " through ", cycle.size() > LONGEST_CYCLE_SHOWN ? " > ..." : ""));
        return "ResMII " + bounds.resources() + " on " + bounds.bottleneck() + ", RecMII "
                + bounds.recurrences().interval() + (cycle.isEmpty() ? "" : through);
    }

    private static String count(int number, String one, String many) {
        return number + " " + (number == 1 ? one : many);
    }

    private static String number(double value) {
        return String.format(Locale.ROOT, value == Math.rint(value) ? "%.0f" : "%.1f", value);
    }
}
