package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.target.Target;
import java.util.Arrays;
import java.util.List;

/**
 * Removes the copies between registers that have one definition each. Both sides then always hold the same value, so
 * they can be one register even where their lives overlap, which coalescing would not allow.
 */
final class CopyPropagation {
    private CopyPropagation() {}

    static void run(MachineFunction function, Target target, SingleDefinitions definitions) {
        int[] replacements = new int[function.registerLimit()];
        Arrays.setAll(replacements, register -> register);
        for (MachineBlock block : function.reversePostorder()) {
            block.instructions().replaceAll(each -> isCopyToReserved(each) ? asMove(function, target, each) : each);
            block.instructions().removeIf(each -> {
                boolean removable = each.opcode() == Opcode.COPY && isRemovable(function, definitions, each);
                if (removable) {
                    replacements[each.defRegister(0)] = replacements[each.useRegister(0)];
                }
                return removable;
            });
        }
        for (MachineBlock block : function.blocks()) {
            replace(block.phis(), replacements);
            replace(block.instructions(), replacements);
        }
    }

    private static boolean isCopyToReserved(MachineInstruction instruction) {
        return instruction.opcode() == Opcode.COPY && !instruction.defs()[0].isVirtual();
    }

    private static MachineInstruction asMove(MachineFunction function, Target target, MachineInstruction copy) {
        int source = copy.useRegister(0);
        return target.move(function.bank(source), function.width(source), copy.defRegister(0), source);
    }

    private static boolean isRemovable(
            MachineFunction function, SingleDefinitions definitions, MachineInstruction copy) {
        int destination = copy.defRegister(0);
        int source = copy.useRegister(0);
        return definitions.isSingle(destination)
                && definitions.isSingle(source)
                && function.width(destination) == function.width(source);
    }

    private static void replace(List<MachineInstruction> code, int[] replacements) {
        for (MachineInstruction instruction : code) {
            Constraints.normalize(instruction);
            for (Operand use : instruction.uses()) {
                use.setRegister(replacements[use.register()]);
            }
        }
    }
}
