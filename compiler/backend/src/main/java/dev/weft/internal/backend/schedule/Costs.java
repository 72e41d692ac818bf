package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.profile.MachineModel;
import dev.weft.v1.InstructionClass;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The costs of instructions on one core, each worked out once. */
public final class Costs {
    private final MachineModel model;
    private final Map<List<InstructionClass>, Cost> known = new HashMap<>();

    public Costs(MachineModel model) {
        this.model = model;
    }

    public MachineModel model() {
        return model;
    }

    /** A copy counts as free, since the allocator removes most. */
    public Cost of(MachineInstruction instruction) {
        return of(instruction.opcode() == Opcode.COPY ? List.of() : instruction.classes());
    }

    public Cost of(InstructionClass instructionClass) {
        return of(List.of(instructionClass));
    }

    public Cost of(List<InstructionClass> classes) {
        return known.computeIfAbsent(classes, key -> new Cost(model, key));
    }
}
