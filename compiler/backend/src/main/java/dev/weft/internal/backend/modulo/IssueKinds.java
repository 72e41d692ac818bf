package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.backend.schedule.IssueAutomaton;
import dev.weft.internal.backend.schedule.IssueAutomaton.Kind;
import dev.weft.internal.profile.MachineModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Sorts the nodes of a loop's graphs into the kinds of an {@link IssueAutomaton}.
 *
 * <p>An increment must be followed by some cycles in which nothing reads its variable. That costs time when all the
 * loads, say, go through one pointer, so a variable is watched if all the nodes that issue alike wait for it. Its
 * increment is then a kind of its own.
 */
final class IssueKinds {
    private static final int MOST_WATCHED = 2;
    private static final int MOST_KINDS = 10;
    private static final int MOST_STATES = 512;

    /** Of states times sets of kinds. */
    private static final int LARGEST_TABLE = 1 << 15;

    private final @Nullable IssueBound bound;

    /** By node of the graph that was sorted. */
    private final int[] kindOf;

    private IssueKinds(MachineModel model, KernelGraph graph, boolean watchesIncrements) {
        int[] like = new int[graph.branch()];
        Arrays.setAll(
                like,
                node -> IntStream.rangeClosed(0, node)
                        .filter(other -> graph.dependences()
                                .cost(other)
                                .issuesLike(graph.dependences().cost(node)))
                        .findFirst()
                        .orElseThrow());
        int[] reads = new int[graph.size()];
        IntList watched = new IntList();
        IntList latencies = new IntList();
        for (int increment = graph.operationCount(); increment < graph.branch(); increment++) {
            int[] waits = new int[graph.size()];
            for (Edge edge : graph.inductionReads().outgoing(increment)) {
                waits[edge.to()] = edge.latency();
            }
            int[] held = heldUp(like, waits);
            if (watchesIncrements && held.length > 0 && watched.size() < MOST_WATCHED) {
                Arrays.stream(held).forEach(node -> reads[node] |= 1 << watched.size());
                latencies.add(Arrays.stream(held).map(node -> waits[node]).min().orElseThrow());
                watched.add(increment);
            }
        }
        IntFunction<List<Integer>> writes = node -> IntStream.range(0, watched.size())
                .mapToObj(i -> watched.get(i) == node ? latencies.get(i) : 0)
                .toList();
        List<Kind> kinds = new ArrayList<>();
        kindOf = new int[graph.branch()];
        for (int node = 0; node < kindOf.length; node++) {
            Kind kind = new Kind(graph.dependences().cost(like[node]), reads[node], writes.apply(node));
            if (!kinds.contains(kind)) {
                kinds.add(kind);
            }
            kindOf[node] = kinds.indexOf(kind);
        }
        Kind branch = new Kind(graph.dependences().cost(graph.branch()), 0, writes.apply(graph.branch()));
        IssueAutomaton automaton = kinds.size() > MOST_KINDS
                ? null
                : IssueAutomaton.of(model, kinds, branch, Math.min(MOST_STATES, LARGEST_TABLE >> kinds.size()));
        bound = automaton == null ? null : new IssueBound(model, automaton);
    }

    /** The nodes that wait for more than a cycle, as all that are like them do. */
    private static int[] heldUp(int[] like, int[] waits) {
        BitSet free = new BitSet();
        IntStream.range(0, like.length).filter(node -> waits[node] <= 1).forEach(node -> free.set(like[node]));
        return IntStream.range(0, like.length)
                .filter(node -> !free.get(like[node]))
                .toArray();
    }

    /** Null if there are too many kinds or states. */
    static @Nullable IssueKinds of(MachineModel model, KernelGraph graph) {
        for (boolean watchesIncrements : new boolean[] {true, false}) {
            IssueKinds sorted = new IssueKinds(model, graph, watchesIncrements);
            if (sorted.bound != null) {
                return sorted;
            }
        }
        return null;
    }

    /** For the graph that was sorted. */
IssuePatterns patterns() {
return new IssuePatterns(Objects.requireNonNull(bound), kindOf);
}

/** If that was not unrolled: for one with the same body and variables, and any unroll factor. */
IssuePatterns patternsOf(KernelGraph graph) {
        int[] byNode = new int[graph.branch()];
        int operations = graph.operationCount();
        Arrays.setAll(
                byNode,
                node -> kindOf[
                        node < operations
                                ? graph.operation(node)
                                : node - operations + graph.body().size()]);
        return new IssuePatterns(Objects.requireNonNull(bound), byNode);
    }
}
