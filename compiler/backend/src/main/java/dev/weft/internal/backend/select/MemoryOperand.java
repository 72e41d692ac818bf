package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.ir.Value;

/** An address with its registers, ready to be attached to an instruction. Absent ones are {@link Register#NONE}. */
public record MemoryOperand(Address address, int base, int index) {
    public static MemoryOperand based(int base, long offset) {
        return new MemoryOperand(Address.based(offset), base, Register.NONE);
    }

    public static MemoryOperand indexed(int base, int index, int shift, long offset) {
        return new MemoryOperand(Address.indexed(shift, offset), base, index);
    }

    /** An address that needs no register. */
    public static MemoryOperand of(Address address) {
        return new MemoryOperand(address, Register.NONE, Register.NONE);
    }

    /** Gives an instruction this address. Its other uses must be there already. */
    public MachineInstruction attachTo(MachineInstruction instruction) {
        if (address.hasBase()) {
            instruction.use(base);
        }
        if (address.hasIndex()) {
            instruction.use(index);
        }
        return instruction.address(address);
    }

    /** The same as {@link #attachTo}, for an instruction that stands for an IR load or store. */
    public MachineInstruction attachTo(MachineInstruction instruction, Value access) {
        return attachTo(instruction)
                .access(access)
                .accessBytes(access.accessedType().bytes())
                .ordered(!access.access().isPlain());
    }
}
