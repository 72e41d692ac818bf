package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.IssueAutomaton;
import dev.weft.internal.profile.MachineModel;
import dev.weft.v1.InstructionClass;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A lower bound on the cycles in which a mix of instructions and then the branch can issue, in any order, from any state
 * of the automaton.
 *
 * <p>At {@linkplain IssuePrices fair prices}, the time of a walk is the price of what it issues plus its <em>waste</em>.
 * The first is the same for all orders. The second is at least that of the cheapest walk that issues each kind of the
 * mix once or more, and no other: a shortest path, which is tabulated for each state and set of kinds. Any fair prices
 * give a bound, so the best is taken of those of the issue slots, of each unit, and of the linear program.
 */
final class IssueBound {
    /** Covers the rounding errors of a whole walk. */
    private static final double TOLERANCE = 1e-3;

    private final IssueAutomaton automaton;
    private final int kinds;
    private final IssuePrices program;
    private final List<double[]> prices = new ArrayList<>();
    private final List<double[]> wastes = new ArrayList<>();

    IssueBound(MachineModel model, IssueAutomaton automaton) {
        this.automaton = automaton;
        kinds = automaton.kinds().size();
        program = new IssuePrices(automaton);
        double[][] shares = new double[model.resourceCount() + 1][kinds];
        for (int kind = 0; kind < kinds; kind++) {
            for (InstructionClass part : automaton.kinds().get(kind).cost().classes()) {
                shares[model.resourceCount()][kind] +=
                        (double) model.timing(part).slots() / model.issueWidth();
                for (MachineModel.Hold hold : model.timing(part).holds()) {
                    shares[hold.resource()][kind] += (double) hold.cycles() / model.instances(hold.resource());
                }
            }
        }
        for (int resource = shares.length - 1; resource >= 0; resource--) {
            add(shares[resource]);
        }
    }

    IssueAutomaton automaton() {
        return automaton;
    }

    /** Makes the bound as good as it can be for mixes like this. */
    void sharpenFor(int[] counts) {
        add(program.bestFor(counts));
    }

    /** By kind, how many are still to issue. */
    int cyclesFrom(int state, int[] counts) {
        int set = 0;
        for (int kind = 0; kind < kinds; kind++) {
            set |= counts[kind] > 0 ? 1 << kind : 0;
        }
        double most = 0;
        for (int i = 0; i < prices.size(); i++) {
            double[] price = prices.get(i);
            double cycles = wastes.get(i)[set * automaton.stateCount() + state];
            for (int kind = 0; kind < kinds; kind++) {
                cycles += price[kind] * counts[kind];
            }
            most = Math.max(most, cycles);
        }
        return (int) Math.ceil(most - TOLERANCE);
    }

    /** Prices that are nowhere above some that are known would add little. */
    private void add(double[] added) {
        for (double[] known : prices) {
            if (IntStream.range(0, kinds).allMatch(kind -> added[kind] <= known[kind] + TOLERANCE)) {
                return;
            }
        }
        int states = automaton.stateCount();
        double[] waste = new double[states << kinds];
        Arrays.setAll(waste, cell -> cell < states ? automaton.closing(cell) : Double.POSITIVE_INFINITY);
        for (int set = 1; set < 1 << kinds; set++) {
            boolean changed = true;
            while (changed) {
                changed = lower(waste, set, added);
            }
        }
        prices.add(added);
        wastes.add(waste);
    }

    private boolean lower(double[] waste, int set, double[] price) {
        int states = automaton.stateCount();
        boolean changed = false;
        for (int rest = set; rest != 0; rest &= rest - 1) {
            int kind = Integer.numberOfTrailingZeros(rest);
            int without = (set & ~(1 << kind)) * states;
            for (int state = 0; state < states; state++) {
                int next = automaton.next(state, kind);
                double after = Math.min(waste[set * states + next], waste[without + next]);
                double through = automaton.advance(state, kind) - price[kind] + after;
                if (through < waste[set * states + state] - 2 * IssuePrices.EPSILON) {
                    waste[set * states + state] = through;
                    changed = true;
                }
            }
        }
        return changed;
    }
}
