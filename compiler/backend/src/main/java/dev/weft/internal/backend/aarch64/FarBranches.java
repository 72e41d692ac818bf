package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;

/**
 * Marks the conditional branches that may not reach their targets: 32 KiB away for a test of one bit, 1 MiB for the
 * others. Distances are overestimated, so one pass is enough.
 */
final class FarBranches {
    /** The detail of a branch that must go through a jump. */
    record Far() {}

    private static final int BIT_TEST_REACH = 1 << 15;
    private static final int REACH = 1 << 20;
    private static final int INSTRUCTION_BYTES = 4;

    /** What placeholders, a jump after a branch and a loop's alignment may add to an instruction's template. */
    private static final int MOST_EXTRA_INSTRUCTIONS = 3;

    private static final int MOST_FRAME_INSTRUCTIONS = 32;

    private FarBranches() {}

    static void mark(MachineFunction function) {
        long[] starts = new long[function.blockIdLimit()];
        long[] ends = new long[starts.length];
        long size = 0;
        for (MachineBlock block : function.blocks()) {
            starts[block.id()] = size;
            for (MachineInstruction instruction : block.instructions()) {
                size += mostInstructions(instruction) * INSTRUCTION_BYTES;
            }
            ends[block.id()] = size;
        }
        for (MachineBlock block : function.blocks()) {
            MachineInstruction branch = block.terminator();
            boolean testsBit =
                    branch.opcode() == FlagSetter.BRANCH_ON_BIT || branch.opcode() == FlagSetter.BRANCH_ON_SIGN;
            int reach = testsBit ? BIT_TEST_REACH : REACH;
            for (MachineBlock successor : block.successors()) {
                if (branch.is(Trait.CONDITIONAL) && Math.abs(starts[successor.id()] - ends[block.id()]) >= reach) {
                    branch.detail(new Far());
                }
            }
        }
    }

    private static long mostInstructions(MachineInstruction instruction) {
        if (instruction.opcode() == Opcode.PROLOGUE || instruction.is(Trait.RETURNS)) {
            return MOST_FRAME_INSTRUCTIONS;
        }
        if (instruction.detail() instanceof AssemblyStatement statement) {
            return statement.mayExpand() ? REACH : statement.template().length();
        }
        int extra = instruction.is(Trait.TERMINATOR) || instruction.is(Trait.CALL) ? 2 : 1;
        return instruction.opcode().classes(0).size() + (long) extra * MOST_EXTRA_INSTRUCTIONS;
    }
}
