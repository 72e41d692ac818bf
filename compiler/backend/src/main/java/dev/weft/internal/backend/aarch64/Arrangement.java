package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.ir.Type;
import java.util.Objects;

/**
 * How an instruction divides a vector register. A vector of fewer than eight bytes lies in the low lanes of an
 * eight-byte arrangement, whose other lanes hold anything.
 *
 * @param bytes 8 or 16
 */
record Arrangement(int bytes, int laneBytes) {
    static final int FULL = 16;
    static final int HALF = 8;

    static Arrangement of(Type vector) {
        return new Arrangement(Math.max(HALF, vector.bytes()), vector.element().bytes());
    }

    /** That of a vector instruction. */
    static Arrangement of(MachineInstruction instruction) {
        String text = Objects.requireNonNull(instruction.symbol());
        int laneBytes = 1 << "bhsd".indexOf(text.charAt(text.length() - 1));
        return new Arrangement(Integer.parseInt(text, 0, text.length() - 1, 10) * laneBytes, laneBytes);
    }

    int lanes() {
        return bytes / laneBytes;
    }

    /** Appends an instruction with this arrangement and a new vector register as its result. */
    MachineInstruction emit(MachineBuilder code, Opcode opcode, int... uses) {
        return code.define(code.newFloat(FULL), opcode, FULL, uses).symbol(toString());
    }

    int apply(MachineBuilder code, Opcode opcode, int... uses) {
        return emit(code, opcode, uses).defRegister(0);
    }

    int applyWith(MachineBuilder code, Opcode opcode, long immediate, int... uses) {
        return emit(code, opcode, uses).immediate(immediate).defRegister(0);
    }

    @Override
    public String toString() {
        return lanes() + ArmRegisters.scalarLetter(laneBytes);
    }
}
