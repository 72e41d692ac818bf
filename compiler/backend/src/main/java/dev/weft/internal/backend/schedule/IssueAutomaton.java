package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.profile.MachineModel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * The {@link IssueModel} as a finite automaton over the few <em>kinds</em> of instruction that one loop has (after
 * Proebsting and Fraser, POPL 1994). A state is what the pipeline remembers, relative to the present cycle, and the
 * cycles until each of a few <em>watched</em> registers can be read. State 0 is the one just after the loop's branch.
 */
public final class IssueAutomaton {
    /**
     * Instructions that the pipeline cannot tell apart.
     *
     * @param reads a bit for each watched register that they wait for
     * @param writes by watched register: the cycles until it can be read again, or 0
     */
    public record Kind(Cost cost, int reads, List<Integer> writes) {}

    private record State(IssueModel pipeline, List<Integer> readyAt) {}

    private final MachineModel model;
    private final List<Kind> kinds;
    private final int kindCount;
    private final OptionalInt carry;
    private final List<State> states = new ArrayList<>();
    private final Map<List<Long>, Integer> numbers = new HashMap<>();
    private final IntList next = new IntList();
    private final IntList delays = new IntList();
    private final IntList advances = new IntList();
    private final IntList idle = new IntList();
    private final IntList closing = new IntList();

    private IssueAutomaton(MachineModel model, List<Kind> kinds, OptionalInt carry) {
        this.carry = carry;
        this.model = model;
        this.kinds = kinds;
        kindCount = kinds.size();
    }

    /**
     * Null if it would have too many states.
     *
     * @param carry if given, a pass starts with the first watched register this many cycles from ready, and must end so
     */
    public static @Nullable IssueAutomaton of(
            MachineModel model, List<Kind> kinds, Kind branch, OptionalInt carry, int mostStates) {
        IssueAutomaton automaton = new IssueAutomaton(model, kinds, carry);
        State start = new State(
                new IssueModel(model),
                new ArrayList<>(Collections.nCopies(branch.writes().size(), 0)));
        issue(start, branch);
        start.pipeline().nextCycle();
        carry.ifPresent(wait -> start.readyAt().set(0, start.pipeline().cycle() + wait));
        automaton.numberOf(start);
        for (int state = 0; state < automaton.states.size(); state++) {
            if (automaton.states.size() > mostStates) {
                return null;
            }
            automaton.addTransitions(automaton.states.get(state), branch);
        }
        return automaton;
    }

    private void addTransitions(State from, Kind branch) {
        int now = from.pipeline().cycle();
        for (Kind kind : kinds) {
            State after = copyOf(from);
            delays.add(from.pipeline().earliest(kind.cost(), readyAt(from, kind)) - now);
            issue(after, kind);
            if (after.pipeline().isCycleFull()) {
                after.pipeline().nextCycle();
            }
            advances.add(after.pipeline().cycle() - now);
            next.add(numberOf(after));
        }
        State idled = copyOf(from);
        idled.pipeline().nextCycle();
        idle.add(numberOf(idled));
        State closed = copyOf(from);
        issue(closed, branch);
        int carried = carry.isPresent() ? from.readyAt().get(0) - carry.getAsInt() : 0;
        closing.add(Math.max(closed.pipeline().cycle() + 1, carried) - now);
    }

    private static int readyAt(State state, Kind kind) {
        int ready = 0;
        for (int rest = kind.reads(); rest != 0; rest &= rest - 1) {
            ready = Math.max(ready, state.readyAt().get(Integer.numberOfTrailingZeros(rest)));
        }
        return ready;
    }

    private static void issue(State state, Kind kind) {
        int cycle = state.pipeline().issue(kind.cost(), readyAt(state, kind));
        for (int watched = 0; watched < kind.writes().size(); watched++) {
            if (kind.writes().get(watched) > 0) {
                state.readyAt().set(watched, cycle + kind.writes().get(watched));
            }
        }
    }

    private State copyOf(State state) {
        IssueModel pipeline = new IssueModel(model);
        pipeline.copyFrom(state.pipeline());
        return new State(pipeline, new ArrayList<>(state.readyAt()));
    }

    private int numberOf(State state) {
        List<Long> memory = state.pipeline().memory();
        for (int ready : state.readyAt()) {
            memory.add(state.pipeline().cyclesUntil(ready));
        }
        return numbers.computeIfAbsent(memory, key -> {
            states.add(state);
            return states.size() - 1;
        });
    }

    public List<Kind> kinds() {
        return kinds;
    }

    public int stateCount() {
        return states.size();
    }

    /** The state once an instruction has issued as soon as it can. */
    public int next(int state, int kind) {
        return next.get(state * kindCount + kind);
    }

    /** The cycles before it starts. */
    public int delay(int state, int kind) {
        return delays.get(state * kindCount + kind);
    }

    /** The cycles between this state and the {@link #next}. */
    public int advance(int state, int kind) {
        return advances.get(state * kindCount + kind);
    }

    /** The state in the next cycle, if nothing more issues in this one. */
    public int idle(int state) {
        return idle.get(state);
    }

    /** The cycles to the end of the pass, if the branch comes now. */
    public int closing(int state) {
        return closing.get(state);
    }
}
