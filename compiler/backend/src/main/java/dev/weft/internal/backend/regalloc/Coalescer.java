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
    private final @Nullable GrowingRanges[] unions;
    private final int[] leaders;

    private final List<Move> moves = new ArrayList<>();

    Coalescer(MachineFunction function, Timeline timeline, SingleDefinitions definitions, @Nullable Ranges[] ranges) {
        this.function = function;
        this.timeline = timeline;
        this.definitions = definitions;
        this.ranges = ranges;
        leaders = new int[ranges.length];
        unions = new GrowingRanges[ranges.length];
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
        return unions[register] == null;
    }

    /** The ranges of a leader's whole web; null for another register. */
    @Nullable
    Ranges ranges(int register) {
        GrowingRanges life = leaders[register] == register ? life(register) : null;
        return life == null ? null : life.flatten();
    }

    private @Nullable GrowingRanges life(int leader) {
        Ranges own = ranges[leader];
        return unions[leader] != null || own == null ? unions[leader] : new GrowingRanges(own, null);
    }

    private void collect(MachineBlock block) {
        for (int i = 0; i < block.predecessors().size() && !block.phis().isEmpty(); i++) {
            MachineBlock predecessor = block.predecessors().get(i);
            double frequency = Timeline.frequency(predecessor, predecessor.successorIndex(block));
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
        if (life == null
                || function.width(destination) != function.width(source)
                || mayBeRevived(life)
                || mayBeRevived(ranges[destination])) {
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
        GrowingRanges first = life(kept);
        GrowingRanges second = life(absorbed);
        if (kept != absorbed && first != null && second != null && !first.overlaps(second)) {
            unions[kept] = first.union(second);
            unions[absorbed] = null;
            leaders[absorbed] = kept;
        }
    }

    /** After a longjmp a value that seemed dead is read again, so no other may have taken over its slot. */
    private boolean mayBeRevived(@Nullable Ranges life) {
        return life != null
                && function.has(MachineFunction.Property.CALLS_RETURNS_TWICE)
                && timeline.callsAcross(life) > 0;
    }
}
