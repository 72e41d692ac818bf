package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.IssueAutomaton;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the <em>prices</em>, in cycles for each kind of instruction, that give the best lower bound on the time of a mix.
 *
 * <p>Prices are <em>fair</em> if no closed walk through the automaton issues more, at those prices, than the cycles that
 * it takes. The fair prices that value a mix highest solve a linear program with a constraint for each closed walk. Few
 * of those matter, so they are added as they are found broken: the method of cutting planes.
 */
final class IssuePrices {
    static final double EPSILON = 1e-7;

    private static final int MOST_CUTS = 60;
    private static final int MOST_PIVOTS = 200;

    /** Above any fair price; it bounds the program before the first cut. */
    private static final double CEILING = 1000;

    private final IssueAutomaton automaton;
    private final int kinds;

    /** For each walk: how many of each kind it issues, and then its cycles. */
    private final List<double[]> walks = new ArrayList<>();

    IssuePrices(IssueAutomaton automaton) {
        this.automaton = automaton;
        kinds = automaton.kinds().size();
        double[] bound = new double[kinds + 1];
        Arrays.fill(bound, 1);
        bound[kinds] = CEILING;
        walks.add(bound);
    }

    /** Fair prices; all 0 if the best are not found in time. */
    double[] bestFor(int[] counts) {
        for (int cut = 0; cut < MOST_CUTS; cut++) {
            double[] prices = maximize(counts);
            double[] walk = overpricedWalk(prices);
            if (walk == null) {
                return prices;
            }
            walks.add(walk);
        }
        return new double[kinds];
    }

    /** The simplex method on a condensed tableau, from the origin. Variables from {@code kinds} on are slacks. */
    private double[] maximize(int[] counts) {
        int rows = walks.size();
        double[][] tableau = new double[rows + 1][kinds + 1];
        Arrays.setAll(tableau, row -> row < rows ? walks.get(row).clone() : tableau[row]);
        Arrays.setAll(tableau[rows], column -> column < kinds ? -counts[column] : 0);
        int[] inColumn = IntStream.range(0, kinds).toArray();
        int[] inRow = IntStream.range(kinds, kinds + rows).toArray();
        for (int pivots = 0; pivots < MOST_PIVOTS; pivots++) {
            int column = 0;
            while (column < kinds && tableau[rows][column] > -EPSILON) {
                column++;
            }
            int row = column == kinds ? -1 : tightestRow(tableau, column);
            if (row < 0) {
                break;
            }
            pivot(tableau, row, column);
            int entering = inColumn[column];
            inColumn[column] = inRow[row];
            inRow[row] = entering;
        }
        double[] prices = new double[kinds];
        for (int row = 0; row < rows; row++) {
            if (inRow[row] < kinds) {
                prices[inRow[row]] = tableau[row][kinds];
            }
        }
        return prices;
    }

    private int tightestRow(double[][] tableau, int column) {
        int tightest = -1;
        double least = Double.MAX_VALUE;
        for (int row = 0; row < tableau.length - 1; row++) {
            if (tableau[row][column] > EPSILON && tableau[row][kinds] / tableau[row][column] < least) {
                least = tableau[row][kinds] / tableau[row][column];
                tightest = row;
            }
        }
        return tightest;
    }

    private static void pivot(double[][] tableau, int row, int column) {
        double[] chosen = tableau[row];
        double divisor = chosen[column];
        chosen[column] = 1;
        Arrays.setAll(chosen, i -> chosen[i] / divisor);
        for (int other = 0; other < tableau.length; other++) {
            if (other != row) {
                double[] changed = tableau[other];
                double factor = changed[column];
                changed[column] = 0;
                Arrays.setAll(changed, i -> changed[i] - factor * chosen[i]);
            }
        }
    }

    /** Bellman and Ford's test for a negative cycle, where a step costs its cycles less its price. */
    private double @Nullable [] overpricedWalk(double[] prices) {
        int states = automaton.stateCount();
        double[] least = new double[states];
        int[] step = new int[states];
        Arrays.fill(step, -1);
        while (true) {
            int lowered = -1;
            for (int state = states - 1; state >= 0; state--) {
                for (int kind = 0; kind < kinds; kind++) {
                    double cost = automaton.advance(state, kind) - prices[kind] + least[automaton.next(state, kind)];
                    if (cost < least[state] - EPSILON) {
                        least[state] = cost;
                        step[state] = kind;
                        lowered = state;
                    }
                }
            }
            double[] walk = lowered < 0 ? null : cycleAhead(lowered, step);
            if (lowered < 0 || walk != null) {
                return walk;
            }
        }
    }

    private double @Nullable [] cycleAhead(int start, int[] step) {
        int first = start;
        for (int i = 0; i < step.length; i++) {
            if (step[first] < 0) {
                return null;
            }
            first = automaton.next(first, step[first]);
        }
        double[] walk = new double[kinds + 1];
        int state = first;
        do {
            walk[step[state]]++;
            walk[kinds] += automaton.advance(state, step[state]);
            state = automaton.next(state, step[state]);
        } while (state != first);
        return walk;
    }
}
