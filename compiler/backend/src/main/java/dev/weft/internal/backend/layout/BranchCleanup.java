package dev.weft.internal.backend.layout;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Removes the jumps that splitting edges left behind, and merges blocks that are alike. */
public final class BranchCleanup {
    private static final int LONGEST_CHAIN = 8;
    private static final int LONGEST_TWIN = 4;

    private BranchCleanup() {}

    /** Afterwards two edges may join the same blocks, if a table or a label leads along them. */
    public static void run(MachineFunction function) {
        for (MachineBlock block : function.blocks()) {
            block.instructions().removeIf(BranchCleanup::doesNothing);
        }
        for (MachineBlock block : function.blocks()) {
            List<MachineBlock> successors = block.successors();
            for (int i = 0; i < successors.size(); i++) {
                MachineBlock target = successors.get(i);
                for (int step = 0; step < LONGEST_CHAIN && onlyJumps(target); step++) {
                    target = target.successors().get(0);
                }
                if (target != successors.get(i)) {
                    block.redirect(i, target);
                }
            }
            MachineInstruction branch = block.terminator();
            if (branch.is(Trait.CONDITIONAL) && successors.get(0) == successors.get(1) && !branch.isOrdered()) {
                MachineBlock target = successors.get(0);
                unterminate(block);
                new MachineBuilder(function, block).jump(target);
            }
        }
        function.removeUnreachableBlocks();
    }

    /**
     * Keeps one of each set of short blocks that do the same and go on to the same place, such as the returns and edge
     * moves that earlier passes copied. Blocks in loops stay, since control may fall into each.
     */
    public static void mergeTwins(MachineFunction function) {
        Map<String, MachineBlock> seen = new HashMap<>();
        for (MachineBlock block : function.blocks()) {
            if (block.instructions().size() > LONGEST_TWIN
                    || block.successors().size() > 1
                    || block.loopDepth() > 0
                    || block == function.entry()
                    || !block.instructions().stream().allMatch(BranchCleanup::isFullyPrinted)) {
                continue;
            }
            MachineBlock twin =
                    seen.putIfAbsent(block.isFramed() + " " + block.successors() + block.instructions(), block);
            if (twin != null) {
                twin.setFrequency(twin.frequency() + block.frequency());
                block.instructions().clear();
                block.removeSuccessors();
                new MachineBuilder(function, block).jump(twin);
            }
        }
    }

    /** Whether equal dumps mean equal instructions. Calls keep their own copy, for the sake of backtraces. */
    private static boolean isFullyPrinted(MachineInstruction instruction) {
        return instruction.detail() == null && !instruction.isBarrier();
    }

    private static void unterminate(MachineBlock block) {
        block.instructions().remove(block.instructions().size() - 1);
        block.removeSuccessors();
    }

    private static boolean doesNothing(MachineInstruction instruction) {
        return instruction.opcode() == Opcode.UNDEFINED
                || (instruction.is(Trait.MOVE) && instruction.defRegister(0) == instruction.useRegister(0));
    }

    private static boolean onlyJumps(MachineBlock block) {
        return block.instructions().size() == 1 && block.terminator().opcode() == Opcode.JUMP;
    }
}
