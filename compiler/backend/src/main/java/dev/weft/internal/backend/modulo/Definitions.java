package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where each virtual register of a function in SSA form is defined, and whether another block reads it. */
final class Definitions {
    /** A register plus a constant; a plain constant if the register is {@link Register#NONE}. */
    record Sum(int register, long constant) {}

    private static final int LONGEST_CHAIN = 8;

    private final @Nullable MachineInstruction[] instructions;
    private final BitSet escaping = new BitSet();

    Definitions(MachineFunction function) {
        instructions = new MachineInstruction[function.registerLimit()];
        int[] home = new int[function.registerLimit()];
        for (MachineBlock block : function.blocks()) {
            for (MachineInstruction instruction : contents(block)) {
                for (Operand def : instruction.defs()) {
                    instructions[def.register()] = instruction;
                    home[def.register()] = block.id();
                }
            }
        }
        for (MachineBlock block : function.blocks()) {
            for (MachineInstruction instruction : contents(block)) {
                for (Operand use : instruction.uses()) {
                    if (home[use.register()] != block.id()) {
                        escaping.set(use.register());
                    }
                }
            }
        }
    }

    /** The phis, then the instructions. */
    static List<MachineInstruction> contents(MachineBlock block) {
        List<MachineInstruction> all = new ArrayList<>(block.phis());
        all.addAll(block.instructions());
        return all;
    }

    boolean escapes(int register) {
        return escaping.get(register);
    }

    void markEscaping(int register) {
        escaping.set(register);
    }

    /** Looks through copies and constant additions, whatever their width: good for estimates only. */
    Sum asSum(int register) {
        int root = register;
        long constant = 0;
        for (int steps = 0; steps < LONGEST_CHAIN && Register.isVirtual(root) && root < instructions.length; steps++) {
            MachineInstruction definition = instructions[root];
            if (definition != null && definition.is(Trait.CONSTANT)) {
                return new Sum(Register.NONE, constant + definition.immediate());
            }
            if (definition == null || !Inductions.addsConstant(definition)) {
                break;
            }
            constant += definition.immediate();
            root = definition.useRegister(0);
        }
        return new Sum(root, constant);
    }
}
