package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import org.jspecify.annotations.Nullable;

/**
 * How operands reach their registers. The source of a fixed use, of a tie or of a copy is <em>moved</em> into place at
 * the boundary before the instruction, so it may be anywhere and need not live on into the instruction.
 */
final class Constraints {
    private Constraints() {}

    /** Makes a tie with one fixed end fixed at both, after which the tie itself holds by construction. */
    static void normalize(MachineInstruction instruction) {
        for (Operand def : instruction.defs()) {
            if (def.tiedUse() >= 0) {
                Operand use = instruction.uses()[def.tiedUse()];
                int fixed = def.fixed() != Register.NONE ? def.fixed() : use.fixed();
                def.fixTo(fixed);
                use.fixTo(fixed);
            }
        }
    }

    /** The use that is moved into a definition's register before the instruction, if any. */
    static @Nullable Operand source(MachineInstruction instruction, Operand def) {
        if (instruction.opcode() == Opcode.COPY) {
            return instruction.uses()[0];
        }
        return def.tiedUse() >= 0 && def.fixed() == Register.NONE ? instruction.uses()[def.tiedUse()] : null;
    }

    /** The definition in whose register a use is read: the one that it, or another use of its value, is moved to. */
    static @Nullable Operand carrier(MachineInstruction instruction, int use) {
        Operand operand = instruction.uses()[use];
        Operand sharing = null;
        for (Operand def : instruction.defs()) {
            Operand source = source(instruction, def);
            if (source != null && Math.max(def.tiedUse(), 0) == use) {
                return def;
            }
            if (source != null && source.register() == operand.register() && !def.isEarly()) {
                sharing = def;
            }
        }
        return operand.fixed() == Register.NONE ? sharing : null;
    }

    /** The position within its instruction from which a definition that is not fixed holds its register. */
    static int start(MachineInstruction instruction, Operand def) {
        return def.isEarly() || source(instruction, def) != null ? Timeline.READ : Timeline.WRITE;
    }
}
