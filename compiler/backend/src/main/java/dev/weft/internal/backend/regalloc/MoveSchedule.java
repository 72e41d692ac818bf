package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The moves that happen, all at once, at each boundary and on each edge. */
final class MoveSchedule {
    private final List<@Nullable List<Move>> atBoundaries;
    private final List<@Nullable List<Move>> onEdges;

    /** By block: the number of its first outgoing edge. */
    private final int[] firstEdges;

    MoveSchedule(MachineFunction function, Timeline timeline) {
        firstEdges = new int[function.blockIdLimit()];
        int edges = 0;
        for (MachineBlock block : timeline.blocks()) {
            firstEdges[block.id()] = edges;
            edges += block.successors().size();
        }
        atBoundaries = new ArrayList<>(Collections.nCopies(timeline.length(), null));
        onEdges = new ArrayList<>(Collections.nCopies(edges, null));
    }

    /** The list to add to. */
    List<Move> at(int boundary) {
        return listIn(atBoundaries, boundary);
    }

    /** The list to add to. */
    List<Move> on(MachineBlock from, int successor) {
        return listIn(onEdges, firstEdges[from.id()] + successor);
    }

    List<Move> neededAt(int boundary) {
        return needed(atBoundaries.get(boundary));
    }

    List<Move> neededOn(MachineBlock from, int successor) {
        return needed(onEdges.get(firstEdges[from.id()] + successor));
    }

    private static List<Move> listIn(List<@Nullable List<Move>> table, int index) {
        List<Move> moves = table.get(index);
        if (moves == null) {
            moves = new ArrayList<>(2);
            table.set(index, moves);
        }
        return moves;
    }

    private static List<Move> needed(@Nullable List<Move> moves) {
        if (moves == null) {
            return List.of();
        }
        moves.removeIf(Move::isNeedless);
        return moves;
    }
}
