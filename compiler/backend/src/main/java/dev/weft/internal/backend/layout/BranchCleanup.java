package dev.weft.internal.backend.layout;

import dev.weft.internal.backend.machine.LabelledTargets;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import java.util.List;

/** Removes the jumps that splitting edges left behind, and copies the jump of a computed goto into its predecessors. */
public final class BranchCleanup {
    private static final int LONGEST_CHAIN = 8;
    private static final int LONGEST_DISPATCH = 8;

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
     * Gives each handler of a threaded interpreter an indirect jump of its own, which predicts better. This comes after
     * placement: the copies have no edges, and the original stays for the sake of its labels.
     */
    public static void duplicateDispatch(MachineFunction function) {
        for (MachineBlock dispatch : function.blocks()) {
            if (!(dispatch.terminator().detail() instanceof LabelledTargets)
                    || dispatch.successors().isEmpty()
                    || dispatch.instructions().size() > LONGEST_DISPATCH) {
                continue;
            }
            for (MachineBlock from : List.copyOf(dispatch.predecessors())) {
                if (from.terminator().opcode() == Opcode.JUMP && dispatch.isFramed() && from.isFramed()) {
                    unterminate(from);
                    dispatch.instructions().forEach(instruction -> from.instructions().add(instruction.copy()));

                }
            }
        }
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
