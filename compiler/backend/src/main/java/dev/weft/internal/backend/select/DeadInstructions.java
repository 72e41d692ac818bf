package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import java.util.ArrayDeque;
import java.util.Deque;

/** Removes the instructions and phis of a function in SSA form that no effect depends on. */
public final class DeadInstructions {
    private DeadInstructions() {}

    public static void remove(MachineFunction function) {
        MachineInstruction[] definitions = new MachineInstruction[function.registerLimit()];
        boolean[] live = new boolean[function.registerLimit()];
        Deque<MachineInstruction> pending = new ArrayDeque<>();
        for (MachineBlock block : function.blocks()) {
            for (MachineInstruction phi : block.phis()) {
                definitions[phi.defRegister(0)] = phi;
            }
            for (MachineInstruction instruction : block.instructions()) {
                if (instruction.hasEffects()) {
                    pending.push(instruction);
                } else {
                    for (Operand def : instruction.defs()) {
                        definitions[def.register()] = instruction;
                    }
                }
            }
        }
        while (!pending.isEmpty()) {
            for (Operand use : pending.pop().uses()) {
                if (!live[use.register()]) {
                    live[use.register()] = true;
                    if (definitions[use.register()] != null) {
                        pending.push(definitions[use.register()]);
                    }
                }
            }
        }
        for (MachineBlock block : function.blocks()) {
            block.phis().removeIf(phi -> isDead(phi, live));
            block.instructions().removeIf(instruction -> isDead(instruction, live));
        }
    }

    private static boolean isDead(MachineInstruction instruction, boolean[] live) {
        for (Operand def : instruction.defs()) {
            if (live[def.register()]) {
                return false;
            }
        }
        return !instruction.hasEffects();
    }
}
