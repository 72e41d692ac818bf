package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import org.jspecify.annotations.Nullable;

/**
 * Joins a zero extension to the shift or sum that reads it, as an unsigned subscript needs. This comes after selection,
 * when the extensions that change nothing are gone. Zba has instructions for it. Without Zba the extension is two
 * shifts, and the second can do the reader's work too. So can the shift before a mask, as in {@code table[x >> 8 & 255]}.
 */
final class ExtensionFusion {
    private static final long LARGEST_MASK = 2047;

    // By register.
    private final @Nullable MachineInstruction[] definitions;
    private final int[] useCounts;

    private ExtensionFusion(MachineFunction function) {
        definitions = new MachineInstruction[function.registerLimit()];
        useCounts = function.useCounts();
    }

    static void run(MachineFunction function) {
        ExtensionFusion fusion = new ExtensionFusion(function);
        function.blocks().forEach(block -> block.instructions().forEach(fusion::survey));
        function.blocks().forEach(block -> block.instructions().forEach(fusion::fuse));
    }

    private void survey(MachineInstruction instruction) {
        if (instruction.defs().length == 1 && instruction.defs()[0].isVirtual()) {
            definitions[instruction.defRegister(0)] = instruction;
        }
    }

    /** What computes an instruction's first use, if nothing else reads that. */
    private @Nullable MachineInstruction source(MachineInstruction reader) {
        return useCounts[reader.useRegister(0)] == 1 ? definitions[reader.useRegister(0)] : null;
    }

    private void fuse(MachineInstruction reader) {
        Opcode opcode = reader.opcode();
        boolean shifts = opcode == RiscvOpcodes.SLL.immediate();
        if ((!shifts && opcode != RiscvOpcodes.SHIFT_ADD) || reader.width() != Long.BYTES) {
            return;
        }
        MachineInstruction extension = source(reader);
        if (extension == null) {
            return;
        }
        long rest = Long.SIZE - extension.immediate();
        if (extension.opcode() == RiscvOpcodes.ZEXT && rest == Integer.SIZE) {
            reader.opcode(shifts ? RiscvOpcodes.SHIFT_WORD : RiscvOpcodes.SHIFT_ADD_WORD);
            reader.uses()[0].setRegister(extension.useRegister(0));
        } else if (extension.opcode() == RiscvOpcodes.ZEXT_BY_SHIFTS && shifts && reader.immediate() <= rest) {
            extension.opcode(opcode).immediate(rest);
            reader.opcode(RiscvOpcodes.SRL.immediate()).immediate(rest - reader.immediate());
        } else if (shifts
                && (extension.opcode() == RiscvOpcodes.ZEXT_B || extension.opcode() == RiscvOpcodes.AND.immediate())) {
            scaleField(reader, extension);
        }
    }

    /** Shifts right by less, and masks in the field's final place. */
    private void scaleField(MachineInstruction scaling, MachineInstruction masking) {
        MachineInstruction shift = source(masking);
        long count = scaling.immediate();
        long mask = masking.opcode() == RiscvOpcodes.ZEXT_B ? 0xFF : masking.immediate();
        if (shift != null
                && shift.opcode() == RiscvOpcodes.SRL.immediate()
                && shift.immediate() > count
                && mask > 0
                && mask <= LARGEST_MASK >> count) {
            shift.immediate(shift.immediate() - count);
            scaling.opcode(RiscvOpcodes.AND.immediate()).immediate(mask << count);
            scaling.uses()[0].setRegister(shift.defRegister(0));
        }
    }
}
