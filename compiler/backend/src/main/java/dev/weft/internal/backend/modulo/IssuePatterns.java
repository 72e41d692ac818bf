package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.IssueAutomaton;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Finds <em>patterns</em>: orders of a kernel's kinds of instruction that the core issues in a given number of cycles if
 * no operand is ever late. It is a depth-first search, cut short by the {@link IssueBound} and by remembering where it
 * failed before.
 *
 * <p>Waiting for an operand, or for a copy, never lets anything issue sooner. So if the search proves that there is no
 * pattern of some length, no kernel has that II.
 */
final class IssuePatterns {
    private static final int STEPS_PER_NODE = 40;

    private final IssueBound bound;
    private final IssueAutomaton automaton;
    private final int[] kindOfNode;
    private final int[] counts;
    private final int[] left;

    /** By kind: its place value in a number that stands for {@link #left} and a state. */
    private final long[] radix;

    /** By that number: the most cycles that were not enough. */
    private final Map<Long, Integer> failures = new HashMap<>();

    private final int[] kinds;
    private final int[] rows;
    private int[][] wishes = {};
    private int least;
    private int interval;
    private int steps;

    IssuePatterns(IssueBound bound, int[] kindOfNode) {
        this.bound = bound;
        automaton = bound.automaton();
        this.kindOfNode = kindOfNode;
        counts = new int[automaton.kinds().size()];
        for (int kind : kindOfNode) {
            counts[kind]++;
        }
        left = new int[counts.length];
        radix = new long[counts.length];
        for (int kind = 0; kind < counts.length; kind++) {
            radix[kind] = kind == 0 ? automaton.stateCount() : radix[kind - 1] * (counts[kind - 1] + 1);
        }
        kinds = new int[kindOfNode.length];
        rows = new int[kindOfNode.length];
        bound.sharpenFor(counts);
    }

    IssueAutomaton automaton() {
        return automaton;
    }

    int kindOf(int node) {
        return kindOfNode[node];
    }

    /** The least II, from a known bound on, that cannot be ruled out. */
    int leastInterval(int known) {
        least = Math.max(known, bound.cyclesFrom(0, counts));
        while (!find(least, new int[kindOfNode.length]) && steps > 0) {
            least++;
        }
        return least;
    }

    /** Whether {@link #leastInterval} has left this II open. */
    boolean allows(int length) {
        return length >= least;
    }

    /** Looks for a pattern that has a place for each node near the row that it wishes for. */
    boolean find(int length, int[] wishedRows) {
        interval = length;
        wishes = new int[counts.length][];
        Arrays.setAll(
                wishes,
                kind -> IntStream.range(0, kindOfNode.length)
                        .filter(node -> kindOfNode[node] == kind)
                        .map(node -> wishedRows[node])
                        .sorted()
                        .toArray());
        System.arraycopy(counts, 0, left, 0, counts.length);
        steps = STEPS_PER_NODE * kindOfNode.length;
        return extend(0, 0, 0, 0);
    }

    /** Of the pattern last found: the kind at each place. */
    int[] kinds() {
        return kinds;
    }

    /** And its row. */
    int[] rows() {
        return rows;
    }

    private boolean extend(int place, int state, int cycle, long issued) {
        int room = interval - cycle;
        if (bound.cyclesFrom(state, left) > room || failures.getOrDefault(issued + state, 0) >= room || steps-- <= 0) {
            return false;
        }
        if (place == kinds.length) {
            return true;
        }
        int tried = 0;
        for (int kind = mostUrgent(tried); kind >= 0; kind = mostUrgent(tried)) {
            tried |= 1 << kind;
            for (int pause = Math.max(0, wish(kind) - cycle); pause >= 0; pause = pause == 0 ? -1 : pause / 2) {
                if (issue(place, kind, idled(state, pause), cycle + pause, issued)) {
                    return true;
                }
            }
        }
        if (steps > 0) {
            failures.put(issued + state, room);
        }
        return false;
    }

    private boolean issue(int place, int kind, int state, int cycle, long issued) {
        kinds[place] = kind;
        rows[place] = cycle + automaton.delay(state, kind);
        left[kind]--;
        boolean found = extend(
                place + 1, automaton.next(state, kind), cycle + automaton.advance(state, kind), issued + radix[kind]);
        left[kind]++;
        return found;
    }

    private int idled(int state, int cycles) {
        int later = state;
        for (int cycle = 0; cycle < cycles; cycle++) {
            later = automaton.idle(later);
        }
        return later;
    }

    private int wish(int kind) {
        return wishes[kind][counts[kind] - left[kind]];
    }

    /** The kind that is wished for soonest, or else has the most left. */
    private int mostUrgent(int excluded) {
        int best = -1;
        for (int kind = 0; kind < left.length; kind++) {
            if (left[kind] > 0
                    && (excluded >> kind & 1) == 0
                    && (best < 0 || wish(kind) < wish(best) || (wish(kind) == wish(best) && left[kind] > left[best]))) {
                best = kind;
            }
        }
        return best;
    }
}
