package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.IntList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * A software pipeline: the order of a graph's nodes in the kernel, with the branch last, and the stage of each. In pass p
 * through the kernel, a node of stage s works on group p - s. Increments and the branch have stage 0.
 *
 * <p>This alone decides what the loop computes; cycles only decide how fast. An edge from u to v of distance d is kept
 * if stage(v) + d exceeds stage(u), or equals it and u comes first.
 */
final class Kernel {
    static final int MOST_STAGES = 32;

    private final KernelGraph graph;
    private final int[] order;
    private final int[] stage;
    private final int stages;

    /** Stages may start at any number. */
    Kernel(KernelGraph graph, int[] order, int[] stage) {
        this.graph = graph;
        this.order = order.clone();
        this.stage = new int[graph.size()];
        int first = Arrays.stream(stage, 0, graph.operationCount()).min().orElse(0);
        Arrays.setAll(this.stage, node -> node < graph.operationCount() ? stage[node] - first : 0);
        stages = Arrays.stream(this.stage).max().orElse(0) + 1;
    }

    /**
     * The kernel of a modulo schedule: its rows in order. Within a row older stages go first, which keeps every edge of
     * latency 0 and lets a value be read before its next one is written.
     */
    static Kernel of(KernelGraph graph, ModuloSchedule schedule) {
        int[] stage = IntStream.range(0, graph.size()).map(schedule::stage).toArray();
        int[] order = IntStream.range(0, graph.size())
                .boxed()
                .sorted(Comparator.<Integer>comparingInt(
                                node -> node == graph.branch() ? schedule.interval() : schedule.row(node))
                        .thenComparingInt(node -> -stage[node]))
                .mapToInt(Integer::intValue)
                .toArray();
        return new Kernel(graph, order, stage);
    }

    /**
     * This kernel several times in a row, as one for a graph whose groups are that many times larger. Values that outlived
     * a pass here, and needed copies, then get a register for each repetition.
     */
    Kernel repeatedFor(KernelGraph larger) {
        int times = larger.unroll() / graph.unroll();
        IntList newOrder = new IntList();
        int[] newStage = new int[larger.size()];
        for (int pass = 0; pass < times; pass++) {
            for (int node : order) {
                if (node < graph.operationCount()) {
                    int group = pass - stage[node];
                    int iteration = Math.floorMod(group, times) * graph.unroll() + graph.iteration(node);
                    newOrder.add(larger.node(graph.operation(node), iteration));
                    newStage[newOrder.last()] = -Math.floorDiv(group, times);
                } else if (pass == times - 1) {
                    newOrder.add(node - graph.operationCount() + larger.operationCount());
                }
            }
        }
        return new Kernel(larger, newOrder.toArray(), newStage);
    }

    KernelGraph graph() {
        return graph;
    }

    int[] order() {
        return order;
    }

    /** By node. */
    int[] stage() {
        return stage;
    }

    int stages() {
        return stages;
    }

    /** The fewest iterations that prologue, kernel and epilogue can run. */
    int leastTrips() {
        return stages * graph.unroll();
    }
}
