package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Follows the live virtual registers backwards through a block, to describe each run of it as {@link LiveValues}. */
final class BlockPressure {
    private final MachineFunction function;
    private final BitSet live = new BitSet();
    private final int[] count = new int[2];

    /** Starts at the end of a block. */
    BlockPressure(MachineFunction function, int[] liveOut) {
        this.function = function;
        for (int register : liveOut) {
            set(register, true);
        }
    }

    /** The values of the run that ends at the current point. */
    LiveValues valuesOf(List<MachineInstruction> run) {
        LiveValues values = new LiveValues(run.size());
        Map<Integer, Integer> numbers = new HashMap<>();
        int[] untouched = count.clone();
        for (int node = 0; node < run.size(); node++) {
            for (Operand use : run.get(node).uses()) {
                if (use.isVirtual()) {
                    values.use(node, numbers.computeIfAbsent(use.register(), r -> add(values, -1, r, untouched)));
                }
            }
            for (Operand def : run.get(node).defs()) {
                if (def.isVirtual()) {
                    numbers.put(def.register(), add(values, node, def.register(), untouched));
                }
            }
        }
        for (Bank bank : Bank.values()) {
            values.reserve(bank, untouched[bank.ordinal()]);
        }
        return values;
    }

    private int add(LiveValues values, int node, int register, int[] untouched) {
        int value = values.define(node, function.bank(register));
        if (live.get(register)) {
            values.keepAlive(value);
            untouched[function.bank(register).ordinal()]--;
        }
        return value;
    }

    /** Moves the current point to just before the instruction that ends there. */
    void stepBack(MachineInstruction instruction) {
        for (Operand def : instruction.defs()) {
            set(def.register(), false);
        }
        for (Operand use : instruction.uses()) {
            set(use.register(), true);
        }
    }

    private void set(int register, boolean isLive) {
        if (Register.isVirtual(register) && live.get(register) != isLive) {
            live.set(register, isLive);
            count[function.bank(register).ordinal()] += isLive ? 1 : -1;
        }
    }
}
