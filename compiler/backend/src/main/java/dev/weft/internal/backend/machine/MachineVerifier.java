package dev.weft.internal.backend.machine;

import java.util.Arrays;

/** Checks the shape of a machine function. Whether its registers hold the right values is the allocation checker's job. */
public final class MachineVerifier {
    private MachineVerifier() {}

    public static void verify(MachineFunction function) {
        boolean[] defined = new boolean[function.registerLimit()];
        Arrays.fill(defined, 0, Register.FIRST_VIRTUAL, true);
        for (MachineBlock block : function.blocks()) {
            require(
                    !block.instructions().isEmpty() && block.terminator().is(Trait.TERMINATOR),
                    block,
                    "has no terminator");
            for (MachineInstruction phi : block.phis()) {
                require(
                        phi.uses().length == block.predecessors().size(),
                        block,
                        "has a phi that does not match its edges");
                defined[phi.defRegister(0)] = true;
            }
            boolean flags = false;
            for (MachineInstruction instruction : block.instructions()) {
                require(flags || !instruction.is(Trait.READS_FLAGS), instruction, "reads flags that nothing has set");
                flags = instruction.is(Trait.SETS_FLAGS) || (flags && !instruction.isBarrier());
                require(!instruction.is(Trait.TERMINATOR) || instruction == block.terminator(), block, "ends twice");
                for (Operand def : instruction.defs()) {
                    defined[def.register()] = true;
                }
            }
            for (MachineBlock successor : block.successors()) {
                require(
                        successor.predecessors().contains(block),
                        block,
                        "has an edge that its successor does not know");
            }
            require(
                    !block.terminator().is(Trait.CONDITIONAL)
                            || block.successors().size() == 2,
                    block,
                    "branches oddly");
        }
        for (MachineBlock block : function.blocks()) {
            for (MachineInstruction instruction : block.instructions()) {
                for (Operand use : instruction.uses()) {
                    require(
                            use.register() >= 0 && defined[use.register()],
                            instruction,
                            "reads a register that nothing defines");
                }
            }
        }
    }

    private static void require(boolean condition, Object subject, String complaint) {
        if (!condition) {
            throw new IllegalStateException(subject + " " + complaint);
        }
    }
}
