package dev.weft.internal.backend.liveness;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import java.util.BitSet;

/**
 * How many virtual registers of each bank are live at once.
 *
 * @param integers the count in the integer bank
 * @param floats the count in the floating-point bank
 */
public record Pressure(int integers, int floats) {
    public int in(Bank bank) {
        return bank == Bank.INTEGER ? integers : floats;
    }

    /** The pressure of a set of registers, such as {@link Liveness#liveIn}. */
    public static Pressure of(MachineFunction function, int[] registers) {
        int floats = 0;
        for (int register : registers) {
            floats += function.bank(register).ordinal();
        }
        return new Pressure(registers.length - floats, floats);
    }

    /** The highest pressure of each bank anywhere in a block. A result that nothing reads counts where it is written. */
    public static Pressure peak(MachineFunction function, Liveness liveness, MachineBlock block) {
        BitSet live = new BitSet();
        int[] count = new int[2];
        for (int register : liveness.liveOut(block)) {
            live.set(register);
            count[function.bank(register).ordinal()]++;
        }
        int[] peak = count.clone();
        for (int i = block.instructions().size() - 1; i >= 0; i--) {
            MachineInstruction instruction = block.instructions().get(i);
            change(function, instruction.defs(), true, live, count, peak);
            change(function, instruction.defs(), false, live, count, peak);
            change(function, instruction.uses(), true, live, count, peak);
        }
        return new Pressure(peak[0], peak[1]);
    }

    private static void change(
            MachineFunction function, Operand[] operands, boolean becomesLive, BitSet live, int[] count, int[] peak) {
        for (Operand operand : operands) {
            if (operand.isVirtual() && live.get(operand.register()) != becomesLive) {
                int bank = function.bank(operand.register()).ordinal();
                live.set(operand.register(), becomesLive);
                count[bank] += becomesLive ? 1 : -1;
                peak[bank] = Math.max(peak[bank], count[bank]);
            }
        }
    }
}
