package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.IssueAutomaton;
import java.util.Arrays;

/**
 * A kernel as II rows of <em>cells</em>, each empty or holding a node, the last one the branch. The grid is
 * <em>sound</em> if the core can start every node in its row, in the order of the cells, given its operands. That is a
 * reservation table which knows all that the issue model does. The automaton's state is kept for each row, so an
 * exchange is checked from its row only until the state is what it was.
 */
final class IssueGrid {
    static final int EMPTY = -1;

    private static final int UNSOUND = -1;

    /** An entry is a state, and above it the rows that an instruction of several parts has already used up. */
    private static final int STATE_BITS = 12;

    private final IssuePatterns patterns;
    private final IssueAutomaton automaton;
    private final int rows;
    private final int width;
    private final int[] nodes;
    private final int[] entries;

    IssueGrid(IssuePatterns patterns, int rows, int width) {
        this.patterns = patterns;
        this.rows = rows;
        this.width = width;
        automaton = patterns.automaton();
        nodes = new int[rows * width];
        Arrays.fill(nodes, EMPTY);
        entries = new int[rows];
    }

    int nodeAt(int cell) {
        return nodes[cell];
    }

    /** For any node but the branch. */
    void put(int cell, int node) {
        nodes[cell] = node;
    }

    /** Comes after the last {@link #put}. */
    boolean settle() {
        for (int row = 0; row < rows; row++) {
            int entry = leave(row, entries[row]);
            if (entry == UNSOUND) {
                return false;
            }
            entries[(row + 1) % rows] = entry;
        }
        return true;
    }

    /** Exchanges two runs of cells, each within a row. A second call undoes the first. */
    void exchange(int one, int other, int length) {
        for (int i = 0; i < length; i++) {
            int node = nodes[one + i];
            nodes[one + i] = nodes[other + i];
            nodes[other + i] = node;
        }
    }

    /** Whether the grid is sound after an exchange between these cells. If it is to stay, its states are recorded. */
    boolean check(int one, int other, boolean stays) {
        int row = Math.min(one, other) / width;
        int last = Math.max(one, other) / width;
        int entry = entries[row];
        while (true) {
            entry = leave(row, entry);
            if (entry == UNSOUND || ++row == rows) {
                return entry != UNSOUND;
            }
            if (entry != entries[row]) {
                entries[row] = stays ? entry : entries[row];
            } else if (row > last) {
                return true;
            } else {
                row = last;
                entry = entries[row];
            }
        }
    }

    /** The entry of the next row. */
    private int leave(int row, int entry) {
        int state = entry & ((1 << STATE_BITS) - 1);
        int ahead = entry >> STATE_BITS;
        for (int cell = row * width; cell < (row + 1) * width; cell++) {
            if (nodes[cell] != EMPTY) {
                int kind = patterns.kindOf(nodes[cell]);
                if (ahead + automaton.delay(state, kind) > 0) {
                    return UNSOUND;
                }
                ahead = automaton.advance(state, kind);
                state = automaton.next(state, kind);
            }
        }
        if (row == rows - 1) {
            return ahead + automaton.closing(state) == 1 && nodes[nodes.length - 1] == EMPTY ? 0 : UNSOUND;
        }
        return ahead == 0 ? automaton.idle(state) : (ahead - 1) << STATE_BITS | state;
    }
}
