package dev.weft.internal.backend.isa;

import dev.weft.internal.backend.emit.Syntax;
import dev.weft.internal.backend.frame.FrameCode;
import dev.weft.internal.backend.legalize.Legality;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.select.InstructionSelector;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.backend.target.Target;
import java.util.List;

/** An architecture with the extensions of one profile and the options of one request. */
public interface InstructionSet extends Target, Legality {
    /** The selection patterns for one function. */
    InstructionSelector selector(Selection code);

    FrameCode frameCode();

    /** The instructions that copy, load and store a whole register. */
    record Transfers(Opcode move, Opcode load, Opcode store) {}

    /** Those for a register of a bank that holds so many bytes. */
    Transfers transfers(Bank bank, int width);

    @Override
    default MachineInstruction move(Bank bank, int width, int destination, int source) {
        return new MachineInstruction(transfers(bank, width).move(), width)
                .def(destination)
                .use(source);
    }

    @Override
    default MachineInstruction spill(Bank bank, int width, FrameSlot slot, int source) {
        return new MachineInstruction(transfers(bank, width).store(), width)
                .use(source)
                .address(Address.of(slot, 0));
    }

    @Override
    default MachineInstruction reload(Bank bank, int width, int destination, FrameSlot slot) {
        return new MachineInstruction(transfers(bank, width).load(), width)
                .def(destination)
                .address(Address.of(slot, 0));
    }

    /** How to write one function, whose blocks are in their final order. */
    Syntax syntax(MachineFunction function);

    /** Directives that each object file needs once, such as notes for the linker. */
    default List<String> fileDirectives() {
        return List.of();
    }

    /** The last pass before emission, for what depends on the registers chosen, on offsets and on block order. */
    void finish(MachineFunction function);
}
