package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Trait;
import org.jspecify.annotations.Nullable;

/**
 * Joins a zero extension to the shift or sum that reads it, as an unsigned subscript needs. This comes after selection,
 * when the extensions that change nothing are gone. Zba has instructions for it. Without Zba the extension is two
 * shifts, and the second can do the reader's work too.
 */
final class ExtensionFusion {
    // By register.
    private final @Nullable MachineInstruction[] extensions;
    private final int[] useCounts;

    private ExtensionFusion(MachineFunction function) {
        extensions = new MachineInstruction[function.registerLimit()];
        useCounts = new int[extensions.length];
    }

    static void run(MachineFunction function) {
        ExtensionFusion fusion = new ExtensionFusion(function);
        for (MachineBlock block : function.blocks()) {
            block.phis().forEach(fusion::survey);
            block.instructions().forEach(fusion::survey);
        }
        function.blocks().forEach(block -> block.instructions().forEach(fusion::fuse));
    }

    private void survey(MachineInstruction instruction) {
        for (Operand use : instruction.uses()) {
            useCounts[use.register()]++;
        }
        if (instruction.is(Trait.ZERO_EXTEND)) {
            extensions[instruction.defRegister(0)] = instruction;
        }
    }

    private void fuse(MachineInstruction reader) {
        Opcode opcode = reader.opcode();
        boolean shifts = opcode == RiscvOpcodes.SLL.immediate();
        if ((!shifts && opcode != RiscvOpcodes.SHIFT_ADD) || reader.width() != Long.BYTES) {
            return;
        }
        MachineInstruction extension = extensions[reader.useRegister(0)];
        if (extension == null || useCounts[reader.useRegister(0)] > 1) {
            return;
        }
        long rest = Long.SIZE - extension.immediate();
        if (extension.opcode() == RiscvOpcodes.ZEXT && rest == Integer.SIZE) {
            reader.opcode(shifts ? RiscvOpcodes.SHIFT_WORD : RiscvOpcodes.SHIFT_ADD_WORD);
            reader.uses()[0].setRegister(extension.useRegister(0));
        } else if (extension.opcode() == RiscvOpcodes.ZEXT_BY_SHIFTS && shifts && reader.immediate() <= rest) {
            extension.opcode(opcode).immediate(rest);
            reader.opcode(RiscvOpcodes.SRL.immediate()).immediate(rest - reader.immediate());
        }
    }
}
