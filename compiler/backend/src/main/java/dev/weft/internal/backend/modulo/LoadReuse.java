package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.modulo.LoopBody.Carried;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dependences.Distances;
import java.util.Map;
import java.util.TreeMap;

/**
 * Finds the loads whose value an earlier iteration had in a register: {@code a[i]} after {@code a[i + 1]} was loaded, or
 * after {@code a[i + 4]} was stored. No other store may touch those bytes. Each load takes the nearest source, so that a
 * stencil becomes one chain of registers behind its leading load.
 */
final class LoadReuse {
    private final MachineFunction function;
    private final CountedLoop loop;
    private final LoopMemory memory;

    LoadReuse(MachineFunction function, CountedLoop loop, LoopMemory memory) {
        this.function = function;
        this.loop = loop;
        this.memory = memory;
    }

    /** By the register that each load defines. */
    Map<Integer, Carried> within(int farthest) {
        Map<Integer, Carried> reused = new TreeMap<>();
        for (MachineInstruction load : loop.work()) {
            if (!isPlainLoad(load)) {
                continue;
            }
            int nearest = farthest + 1;
            for (MachineInstruction source : loop.work()) {
                long distance = yieldsSameValue(source, load) ? distance(source, load) : 0;
                if (distance > 0 && distance < nearest && isUndisturbed(load, source)) {
                    nearest = (int) distance;
                    int value = source.writesMemory() ? source.useRegister(0) : source.defRegister(0);
                    reused.put(load.defRegister(0), new Carried(value, nearest, load));
                }
            }
        }
        return reused;
    }

    private static boolean isPlainLoad(MachineInstruction instruction) {
        return instruction.is(Trait.LOAD)
                && instruction.readsMemory()
                && !instruction.writesMemory()
                && instruction.defs().length == 1
                && instruction.valueUseCount() == 0;
    }

    private boolean yieldsSameValue(MachineInstruction source, MachineInstruction load) {
        if (source.accessBytes() != load.accessBytes()) {
            return false;
        }
        if (isPlainLoad(source)) {
            return source.opcode() == load.opcode()
                    && source.width() == load.width()
                    && source.immediate() == load.immediate();
        }
        // A store of a whole register, which the load gives back bit for bit.
        Value stored = source.access();
        Value loaded = load.access();
        return source.writesMemory()
                && !source.readsMemory()
                && source.valueUseCount() == 1
                && source.uses()[0].isVirtual()
                && source.classes().size() + load.classes().size() == 2
                && stored != null
                && loaded != null
                && stored.accessedType().equals(loaded.accessedType())
                && fills(source.useRegister(0), load)
                && fills(load.defRegister(0), load);
    }

    private boolean fills(int register, MachineInstruction load) {
        return function.bank(register) == function.bank(load.defRegister(0))
                && function.width(register) == load.accessBytes();
    }

    /** After how many iterations the load has the source's address; 0 if never. */
    private long distance(MachineInstruction source, MachineInstruction load) {
        LoopMemory.Stream ahead = memory.stream(source);
        LoopMemory.Stream behind = memory.stream(load);
        if (ahead == null
                || behind == null
                || ahead.step() == 0
                || !ahead.shape().equals(behind.shape())) {
            return 0;
        }
        long gap = ahead.offset() - behind.offset();
        return gap % ahead.step() == 0 ? gap / ahead.step() : 0;
    }

    private boolean isUndisturbed(MachineInstruction load, MachineInstruction source) {
        for (MachineInstruction store : loop.work()) {
            Distances overlap = store.writesMemory() ? memory.overlap(store, load) : Distances.NONE;
            // A store that reaches these bytes only after the load has left them does no harm.
            boolean harmless = overlap.isEmpty()
                    || overlap.most() < 0
                    || (overlap.most() == 0
                            && loop.work().indexOf(store) > loop.work().indexOf(load));
            if (!harmless && !(store == source && overlap.least() == overlap.most())) {
                return false;
            }
        }
        return true;
    }
}
