package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import java.util.ArrayList;
import java.util.List;

/** Finds the innermost loops of a machine function, by the depths that selection gave its blocks. */
final class InnermostLoops {
    private InnermostLoops() {}

    /** For each, the last block in reverse postorder that goes back to its header. */
    static List<MachineBlock> latches(MachineFunction function) {
        List<MachineBlock> latches = new ArrayList<>();
        if (function.blocks().stream().allMatch(block -> block.loopDepth() == 0)) {
            return latches;
        }
        List<MachineBlock> order = function.reversePostorder();
        int[] index = new int[function.blockIdLimit()];
        for (int i = 0; i < order.size(); i++) {
            index[order.get(i).id()] = i;
        }
        // An innermost loop is one whose header is the latest seen when its latch comes.
        MachineBlock open = null;
        for (MachineBlock block : order) {
            for (MachineBlock predecessor : block.predecessors()) {
                if (index[predecessor.id()] >= index[block.id()]) {
                    open = block;
                }
            }
            if (open != null && block.successors().contains(open)) {
                latches.add(block);
                open = null;
            }
        }
        return latches;
    }
}
