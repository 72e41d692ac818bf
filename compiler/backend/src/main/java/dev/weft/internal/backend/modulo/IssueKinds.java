package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.backend.schedule.IssueAutomaton;
import dev.weft.internal.backend.schedule.IssueAutomaton.Kind;
import dev.weft.internal.profile.MachineModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sorts the nodes of a loop's graphs into the kinds of an {@link IssueAutomaton}, and chooses the registers to watch.
 *
 * <p>An increment must be followed by some cycles in which nothing reads its variable. That costs time when all the
 * loads, say, go through one pointer, so a variable is watched if all the nodes that issue alike wait for it. Its
 * increment is then a kind of its own.
 *
 * <p>The nodes of a recurrence over one iteration issue in one chain, each a latency after the one before, as if they
 * all read and wrote one register. If the chain takes much of the loop's time, that register is watched too. A pass may
 * leave part of a latency for the next to wait out, so there is one automaton for each <em>carry</em>.
 */
final class IssueKinds {
    private static final int MOST_INCREMENTS = 2;
    private static final int LONGEST_LINK = 8;
    private static final int MOST_KINDS = 10;
    private static final int MOST_STATES = 512;

    /** Of states times sets of kinds. */
    private static final int LARGEST_TABLE = 1 << 15;

    /** A watched register: the nodes that wait for it, and by node the cycles for which it makes them wait. */
    private record Watch(BitSet readers, Map<Integer, Integer> latencies, int longestCarry) {}

    /** By carry; none if there are too many kinds or states. */
    private final List<IssueBound> bounds = new ArrayList<>();

    /** By node of the graph that was sorted. */
    private final int[] kindOf;

    /** Only the first register may carry a wait. */
    private IssueKinds(MachineModel model, KernelGraph graph, int[] like, List<Watch> watches) {
        IntFunction<List<Integer>> writes = node -> watches.stream()
                .map(watch -> watch.latencies().getOrDefault(node, 0))
                .toList();
        List<Kind> kinds = new ArrayList<>();
        kindOf = new int[graph.branch()];
        for (int node = 0; node < kindOf.length; node++) {
            int reads = 0;
            for (int i = 0; i < watches.size(); i++) {
                reads |= watches.get(i).readers().get(node) ? 1 << i : 0;
            }
            Kind kind = new Kind(graph.dependences().cost(like[node]), reads, writes.apply(node));
            if (!kinds.contains(kind)) {
                kinds.add(kind);
            }
            kindOf[node] = kinds.indexOf(kind);
        }
        Kind branch = new Kind(graph.dependences().cost(graph.branch()), 0, writes.apply(graph.branch()));
        int longestCarry = watches.isEmpty() ? 0 : watches.get(0).longestCarry();
        for (int carry = 0; carry <= longestCarry && kinds.size() <= MOST_KINDS; carry++) {
            IssueAutomaton automaton = IssueAutomaton.of(
                    model,
                    kinds,
                    branch,
                    longestCarry > 0 ? OptionalInt.of(carry) : OptionalInt.empty(),
                    Math.min(MOST_STATES, LARGEST_TABLE >> kinds.size()));
            if (automaton == null) {
                bounds.clear();
                return;
            }
            bounds.add(new IssueBound(model, automaton));
        }
    }

    /** Watches as much as the automaton has room for. Null if there are too many kinds or states even so. */
    static @Nullable IssueKinds of(MachineModel model, KernelGraph graph) {
        DependenceGraph dependences = graph.dependences();
        int[] like = new int[graph.branch()];
        Arrays.setAll(
                like,
                node -> IntStream.rangeClosed(0, node)
                        .filter(other -> dependences.cost(other).issuesLike(dependences.cost(node)))
                        .findFirst()
                        .orElseThrow());
        List<Watch> chain = chain(Bounds.of(model, dependences));
        List<Watch> increments = increments(graph, like);
        List<Watch> both = Stream.concat(chain.stream(), increments.stream()).toList();
        return Stream.of(both, chain.isEmpty() ? increments : chain, increments, List.<Watch>of())
                .distinct()
                .map(watches -> new IssueKinds(model, graph, like, watches))
                .filter(sorted -> !sorted.bounds.isEmpty())
                .findFirst()
                .orElse(null);
    }

    private static List<Watch> chain(Bounds bounds) {
        List<Edge> cycle = bounds.recurrences().criticalCycle();
        int longest = cycle.stream().mapToInt(Edge::latency).max().orElse(0);
        if (cycle.stream().mapToInt(Edge::distance).sum() != 1
                || longest < 2
                || longest > LONGEST_LINK
                || 2 * bounds.recurrences().interval() < bounds.resources()) {
            return List.of();
        }
        Watch watch = new Watch(new BitSet(), new HashMap<>(), longest - 1);
        for (Edge edge : cycle) {
            watch.readers().set(edge.to());
            watch.latencies().put(edge.from(), edge.latency());
        }
        return List.of(watch);
    }

    private static List<Watch> increments(KernelGraph graph, int[] like) {
        List<Watch> watches = new ArrayList<>();
        for (int increment = graph.operationCount(); increment < graph.branch(); increment++) {
            int[] waits = new int[graph.size()];
            for (Edge edge : graph.inductionReads().outgoing(increment)) {
                waits[edge.to()] = edge.latency();
            }
            BitSet readers = heldUp(like, waits);
            if (!readers.isEmpty() && watches.size() < MOST_INCREMENTS) {
                int latency = readers.stream().map(node -> waits[node]).min().orElseThrow();
                watches.add(new Watch(readers, Map.of(increment, latency), 0));
            }
        }
        return watches;
    }

    /** The nodes that wait for more than a cycle, as all that are like them do. */
    private static BitSet heldUp(int[] like, int[] waits) {
        BitSet free = new BitSet();
        IntStream.range(0, like.length).filter(node -> waits[node] <= 1).forEach(node -> free.set(like[node]));
        BitSet held = new BitSet();
        IntStream.range(0, like.length).filter(node -> !free.get(like[node])).forEach(held::set);
        return held;
    }

    /** By carry, for the graph that was sorted. */
    List<IssuePatterns> patterns() {
        return patterns(kindOf);
    }

    /** If that was not unrolled: for one with the same body and variables, and any unroll factor. */
    List<IssuePatterns> patternsOf(KernelGraph graph) {
        int[] byNode = new int[graph.branch()];
        int operations = graph.operationCount();
        Arrays.setAll(
                byNode,
                node -> kindOf[
                        node < operations
                                ? graph.operation(node)
                                : node - operations + graph.body().size()]);
        return patterns(byNode);
    }

    private List<IssuePatterns> patterns(int[] byNode) {
        return bounds.stream().map(bound -> new IssuePatterns(bound, byNode)).toList();
    }
}
