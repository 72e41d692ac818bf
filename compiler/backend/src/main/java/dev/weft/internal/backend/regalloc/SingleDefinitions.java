package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The instruction that defines each virtual register, for the registers that have only one. */
final class SingleDefinitions {
    private final @Nullable MachineInstruction[] instructions;

    SingleDefinitions(MachineFunction function) {
        instructions = new MachineInstruction[function.registerLimit()];
        boolean[] seen = new boolean[instructions.length];
        for (MachineBlock block : function.blocks()) {
            record(block.phis(), seen);
            record(block.instructions(), seen);
        }
    }

    private void record(List<MachineInstruction> code, boolean[] seen) {
        for (MachineInstruction instruction : code) {
            for (Operand def : instruction.defs()) {
                instructions[def.register()] = seen[def.register()] || !def.isVirtual() ? null : instruction;
                seen[def.register()] = true;
            }
        }
    }

    boolean isSingle(int register) {
        return instructions[register] != null;
    }

    /** The definition, if it can be repeated anywhere and into any register. */
    @Nullable
    MachineInstruction recipe(int register) {
        MachineInstruction definition = instructions[register];
        boolean repeatable =
                definition != null && definition.isRematerializable() && definition.defs()[0].fixed() == Register.NONE;
        return repeatable ? definition : null;
    }
}
