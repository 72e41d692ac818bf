package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Joins the two sides of phis, ties and copies wherever their lives do not overlap, the most frequent first. It can be
 * this eager because splitting cuts a web again wherever that pays.
 */
final class Coalescer {
    private record Move(int destination, int source, double cost) {}

    private final MachineFunction function;
    private final Timeline timeline;
    private final SingleDefinitions definitions;
    private final @Nullable Ranges[] ranges;
    private final int[] leaders;
    private final boolean[] joined;
    private final List<Move> moves = new ArrayList<>();

    Coalescer(MachineFunction function, Timeline timeline, SingleDefinitions definitions, @Nullable Ranges[] ranges) {
        this.function = function;
        this.timeline = timeline;
        this.definitions = definitions;
        this.ranges = ranges;
        leaders = new int[ranges.length];
        joined = new boolean[ranges.length];
        Arrays.setAll(leaders, register -> register);
        timeline.blocks().forEach(this::collect);
        moves.sort(Comparator.comparingDouble(move -> -move.cost()));
        moves.forEach(this::join);
    }

    /** The register that stands for a register's web. */
    int leader(int register) {
        int leader = register;
        while (leaders[leader] != leader) {
            leaders[leader] = leaders[leaders[leader]];
            leader = leaders[leader];
        }
        return leader;
    }

    boolean isAlone(int register) {
        return !joined[register];
    }

    /** The ranges of a leader's whole web. */
    @Nullable
    Ranges ranges(int leader) {
        return ranges[leader];
    }

    private void collect(MachineBlock block) {
        for (int i = 0; i < block.predecessors().size() && !block.phis().isEmpty(); i++) {
            MachineBlock predecessor = block.predecessors().get(i);
            double frequency =
                    Timeline.frequency(predecessor, predecessor.successors().indexOf(block));
            double cost = frequency * (Prices.MOVE + (Timeline.isCritical(predecessor, block) ? Prices.JUMP : 0));
            for (MachineInstruction phi : block.phis()) {
                consider(phi.defRegister(0), phi.useRegister(i), predecessor, cost);
            }
        }
        for (MachineInstruction instruction : block.instructions()) {
            for (Operand def : instruction.defs()) {
                Operand source = Constraints.source(instruction, def);
                if (source != null) {
                    consider(def.register(), source.register(), block, Timeline.frequency(block) * Prices.MOVE);
                }
            }
        }
    }

    private void consider(int destination, int source, MachineBlock block, double cost) {
        Ranges life = ranges[source];
        if (life == null || function.width(destination) != function.width(source)) {
            return;
        }
        // A constant from further away is better made anew, straight into the destination.
        if (definitions.recipe(source) == null || life.start() >= timeline.start(block)) {
            moves.add(new Move(destination, source, cost));
        }
    }

    private void join(Move move) {
        int kept = leader(move.destination());
        int absorbed = leader(move.source());
        Ranges first = ranges[kept];
        Ranges second = ranges[absorbed];
        if (kept == absorbed || first == null || second == null || first.overlaps(second)) {
            return;
        }
        if (mayBeRevived(first) || mayBeRevived(second)) {
            return;
        }
        ranges[kept] = first.union(second);
        ranges[absorbed] = null;
        leaders[absorbed] = kept;
        joined[kept] = true;
    }

    /** After a longjmp a value that seemed dead is read again, so no other may have taken over its slot. */
    private boolean mayBeRevived(Ranges life) {
        return function.has(MachineFunction.Property.CALLS_RETURNS_TWICE) && timeline.callsAcross(life) > 0;
    }
}
