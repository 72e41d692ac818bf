package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The induction variables of a single-block loop: phis to which each iteration adds a constant. A register that is such
 * a phi plus a constant is <em>affine</em>. Its value in any iteration follows from the variable's in any other, so the
 * pipeliner does not schedule its definition but works it out where it is needed.
 */
final class Inductions {
    /** Steps and offsets up to this size can be multiplied by any count of iterations in flight, in 32 bits. */
    private static final long LARGEST_CONSTANT = 1 << 20;

    /** A variable that starts at the value of a register; numbered from 0 in its loop. */
    record Induction(int number, int initial, long step, int width) {}

    /** The variable at the start of the iteration, plus a constant. */
    record Affine(Induction induction, long offset) {
        /** The distance from the variable's initial value, in an iteration. */
        long at(int iteration) {
            return offset + iteration * induction.step();
        }
    }

    private final List<Induction> variables = new ArrayList<>();
    private final Map<Integer, Affine> affine = new HashMap<>();

    Inductions(MachineBlock block) {
        Map<Integer, MachineInstruction> additions = new HashMap<>();
        for (MachineInstruction instruction : block.instructions()) {
            if (addsConstant(instruction)) {
                additions.put(instruction.defRegister(0), instruction);
            }
        }
        int back = block.predecessors().indexOf(block);
        for (MachineInstruction phi : block.phis()) {
            recognize(phi, back, additions);
        }
        for (MachineInstruction instruction : block.instructions()) {
            Affine source = addsConstant(instruction) ? affine.get(instruction.useRegister(0)) : null;
            if (source != null && keepsWidth(instruction, source.induction().width())) {
                long offset = source.offset() + instruction.immediate();
                affine.put(instruction.defRegister(0), new Affine(source.induction(), offset));
            }
        }
    }

    static boolean addsConstant(MachineInstruction instruction) {
        return (instruction.is(Trait.ADD_IMMEDIATE) || instruction.opcode() == Opcode.COPY)
                && instruction.address() == null
                && instruction.defs().length == 1
                && instruction.uses().length == 1
                && -LARGEST_CONSTANT <= instruction.immediate()
                && instruction.immediate() <= LARGEST_CONSTANT;
    }

    private static boolean keepsWidth(MachineInstruction addition, int width) {
        return addition.opcode() == Opcode.COPY || addition.width() == width;
    }

    private void recognize(MachineInstruction phi, int back, Map<Integer, MachineInstruction> additions) {
        long step = 0;
        int width = 0;
        int register = phi.useRegister(back);
        while (register != phi.defRegister(0)) {
            MachineInstruction addition = additions.get(register);
            if (addition == null || (width != 0 && !keepsWidth(addition, width))) {
                return;
            }
            width = addition.opcode() == Opcode.COPY ? width : addition.width();
            step += addition.immediate();
            register = addition.useRegister(0);
        }
        if (step != 0 && Math.abs(step) <= LARGEST_CONSTANT && width >= Math.max(Integer.BYTES, phi.width())) {
            Induction induction = new Induction(variables.size(), phi.useRegister(1 - back), step, width);
            variables.add(induction);
            affine.put(phi.defRegister(0), new Affine(induction, 0));
        }
    }

    List<Induction> variables() {
        return variables;
    }

    @Nullable
    Affine affine(int register) {
        return affine.get(register);
    }
}
