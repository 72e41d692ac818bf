package dev.weft.internal.backend.frame;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import java.util.List;

/** Which physical registers are live into each block of an allocated function, as masks. */
public final class PhysicalLiveness {
    private PhysicalLiveness() {}

    /** The registers that are live on entry, by block id. */
    public static long[] liveIn(MachineFunction function) {
        long[] live = new long[function.blockIdLimit()];
        long[] killed = new long[live.length];
        List<MachineBlock> order = function.reversePostorder();
        for (MachineBlock block : order) {
            for (MachineInstruction instruction : block.instructions()) {
                live[block.id()] |= read(instruction) & ~killed[block.id()];
                killed[block.id()] |= written(instruction);
            }
        }
        boolean changed = true;
        while (changed) {
            changed = false;
            for (int i = order.size() - 1; i >= 0; i--) {
                int id = order.get(i).id();
                long before = live[id];
                for (MachineBlock successor : order.get(i).successors()) {
                    live[id] |= live[successor.id()] & ~killed[id];
                }
                changed |= live[id] != before;
            }
        }
        return live;
    }

    public static long read(MachineInstruction instruction) {
        return mask(instruction.uses());
    }

    public static long written(MachineInstruction instruction) {
        return mask(instruction.defs()) | instruction.clobbers() | instruction.earlyClobbers();
    }

    private static long mask(Operand[] operands) {
        long mask = 0;
        for (Operand operand : operands) {
            mask |= 1L << operand.register();
        }
        return mask;
    }
}
