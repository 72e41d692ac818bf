package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import java.util.ArrayList;
import java.util.List;

/** The webs of a function, and the web of each virtual register. */
final class Webs {
    private final List<Web> all = new ArrayList<>();
    private final Web[] byRegister;

    Webs(MachineFunction function, SingleDefinitions definitions, Coalescer coalescer) {
        byRegister = new Web[function.registerLimit()];
        for (int register = Register.FIRST_VIRTUAL; register < byRegister.length; register++) {
            Ranges ranges = coalescer.ranges(register);
            if (ranges != null) {
                MachineInstruction recipe = coalescer.isAlone(register) ? definitions.recipe(register) : null;
                byRegister[register] =
                        new Web(all.size(), function.bank(register), function.width(register), ranges, recipe);
                all.add(byRegister[register]);
            }
        }
        for (int register = Register.FIRST_VIRTUAL; register < byRegister.length; register++) {
            byRegister[register] = byRegister[coalescer.leader(register)];
        }
    }

    /** Indexed by {@link Web#id}. */
    List<Web> all() {
        return all;
    }

    Web of(int virtual) {
        return byRegister[virtual];
    }

    /** False for a physical register, and for a result that is left in its fixed register because nothing reads it. */
    boolean has(int register) {
        return byRegister[register] != null;
    }

    boolean areJoined(int first, int second) {
        return has(first) && has(second) && of(first).id == of(second).id;
    }

    /** Where a register is at a position: a physical register, or {@link Web#MEMORY}. */
    int locationAt(int register, int position) {
        return Register.isVirtual(register) ? of(register).locationAt(position) : register;
    }
}
