package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Trait;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * The blocks on the paths from the entry to a return that make no call and touch no local. Shrink-wrapping spares
 * those paths the prologue, but only if the allocator keeps callee-saved registers and spills out of them.
 */
final class FramelessZone {
    /** Below this share of the calls, the early exits are not worth a move. */
    private static final double LEAST_SHARE = 0.05;

    private final Timeline timeline;
    private final BitSet zone = new BitSet();
    private final List<MachineBlock> blocks = new ArrayList<>();
    private double exits;

    FramelessZone(Timeline timeline) {
        this.timeline = timeline;
        BitSet framed = framedBlocks();
        for (MachineBlock block : timeline.blocks()) {
            if (!framed.isEmpty()
                    && !framed.get(block.id())
                    && block.terminator().is(Trait.RETURNS)) {
                exits += Timeline.frequency(block);
                zone.set(block.id());
                blocks.add(block);
            }
        }
        if (exits < LEAST_SHARE) {
            zone.clear();
            blocks.clear();
        }
        close(blocks, zone, MachineBlock::predecessors);
    }

    private BitSet framedBlocks() {
        BitSet framed = new BitSet();
        List<MachineBlock> found = new ArrayList<>();
        for (MachineBlock block : timeline.blocks()) {
            if (block.instructions().stream().anyMatch(FramelessZone::needsFrame)) {
                framed.set(block.id());
                found.add(block);
            }
        }
        close(found, framed, MachineBlock::successors);
        return framed;
    }

    private static boolean needsFrame(MachineInstruction instruction) {
        Address address = instruction.address();
        return instruction.is(Trait.CALL) || (address != null && address.slot() != null);
    }

    private static void close(
            List<MachineBlock> found,
            BitSet members,
            java.util.function.Function<MachineBlock, List<MachineBlock>> neighbours) {
        for (int i = 0; i < found.size(); i++) {
            for (MachineBlock neighbour : neighbours.apply(found.get(i))) {
                if (!members.get(neighbour.id())) {
                    members.set(neighbour.id());
                    found.add(neighbour);
                }
            }
        }
    }

    /** What it costs to need the frame at a position. */
    double penaltyAt(int position) {
        return zone.get(timeline.blockAt(position).id()) ? exits * Prices.CALLEE_SAVED : 0;
    }

    /** The webs that hold one of these registers somewhere in the zone, some perhaps more than once. */
    List<Web> holders(Occupancy occupancy, long registers) {
        List<Web> holders = new ArrayList<>();
        for (MachineBlock block : blocks) {
            int start = timeline.start(block);
            int end = timeline.end(block);
            for (long rest = occupancy.held(start, end) & registers; rest != 0; rest &= rest - 1) {
                int register = Long.numberOfTrailingZeros(rest);
                int position = occupancy.nextHeld(register, start, end);
                while (position < end) {
                    Web holder = occupancy.holder(register, position);
                    holders.add(holder);
                    position = occupancy.nextHeld(register, holder.heldUntil(position), end);
                }
            }
        }
        return holders;
    }
}
