package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a kernel must keep to if it is to have no instruction but those of its graph: no copy, and no addition for an
 * offset that does not fit. Each rule is an edge of latency 0 beside the dependences, and its distance may be negative.
 */
final class GridConstraints {
    /** An access that may see this many increments, too few or too many, needs no edge to keep it in range. */
    private static final int FARTHEST = 8;

    private final KernelGraph graph;
    private final List<Edge> edges;

    private GridConstraints(KernelGraph graph) {
        this.graph = graph;
        edges = new ArrayList<>(graph.dependences().edges());
    }

    /** Null if some offset fits in no kernel. */
    static @Nullable DependenceGraph of(Target target, KernelGraph graph) {
        GridConstraints constraints = new GridConstraints(graph);
        constraints.addAntiDependences();
        for (InductionLeads.Access access : InductionLeads.accesses(graph)) {
            if (!constraints.keepInRange(target, access)) {
                return null;
            }
        }
        // The branch's variable has no choice of lead, so its increment stays in the branch's pass.
        int increment = graph.increment(graph.body().loop().branchVariable());
        constraints.order(increment, graph.branch(), 0);
        constraints.order(graph.branch(), increment, 1);
        return graph.dependences().with(constraints.edges);
    }

    /**
     * A register is read before the next pass writes it again; results that overwrite each other count as one; and a
     * value is overwritten by the last of its readers.
     */
    private void addAntiDependences() {
        int[] firstWriter =
                graph.results().stream().mapToInt(KernelGraph.Result::node).toArray();
        for (KernelGraph.Tie tie : graph.ties()) {
            Edge overwrite = tie.edge();
            if (overwrite.distance() == 0) {
                firstWriter[tie.result()] = firstWriter[tie.source()];
            }
            for (Edge read : graph.results().get(tie.source()).readers()) {
                order(read.to(), overwrite.to(), overwrite.distance() - read.distance());
            }
        }
        for (int result = 0; result < firstWriter.length; result++) {
            for (Edge read : graph.results().get(result).readers()) {
                order(read.to(), firstWriter[result], 1 - read.distance());
            }
        }
    }

    /** An offset shrinks with each increment that comes before its access, which bounds how many may. */
    private boolean keepInRange(Target target, InductionLeads.Access access) {
        long lead = graph.cursors().naturalLead(access.induction());
        int[] legal = IntStream.rangeClosed(-FARTHEST, FARTHEST)
                .filter(seen -> access.fits(target, lead + seen * access.stride()))
                .toArray();
        if (legal.length == 0) {
            return false;
        }
        int increment = graph.increment(access.induction());
        if (legal[0] > -FARTHEST) {
            order(increment, access.node(), 1 - legal[0]);
        }
        if (legal[legal.length - 1] < FARTHEST) {
            order(access.node(), increment, legal[legal.length - 1]);
        }
        return true;
    }

    private void order(int first, int second, int distance) {
        if (first != second) {
            edges.add(new Edge(first, second, 0, distance, false));
        }
    }
}
