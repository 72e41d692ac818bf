package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.liveness.Liveness;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;

/**
 * Chooses which operand a commutative two-address instruction overwrites. Best is one that dies there, which saves a
 * copy; and of two that die, the one that came from the phi that the result goes to, so that an accumulator stays in
 * one register all round its loop.
 */
final class Commutation {
    private static final int NO_PHI = 0;

    private final MachineFunction function;
    private final SingleDefinitions definitions;

    /** By register: the phi from which it descends through overwritten operands. */
    private final int[] origins;

    /** By register: a phi that it may reach through overwritten operands. */
    private final int[] destinations;

    /** By register: one more than the id of the block in which the backward scan last saw it live. */
    private final int[] liveIn;

    private Commutation(MachineFunction function, SingleDefinitions definitions) {
        this.function = function;
        this.definitions = definitions;
        origins = new int[function.registerLimit()];
        destinations = new int[origins.length];
        liveIn = new int[origins.length];
    }

    static void run(MachineFunction function, SingleDefinitions definitions, Timeline timeline, Liveness liveness) {
        Commutation commutation = new Commutation(function, definitions);
        for (MachineBlock block : timeline.blocks()) {
            commutation.notePhis(block);
        }
        for (MachineBlock block : timeline.blocks()) {
            commutation.choose(block, commutation.findSurvivors(block, liveness));
        }
    }

    private void notePhis(MachineBlock block) {
        for (MachineInstruction phi : block.phis()) {
            origins[phi.defRegister(0)] = phi.defRegister(0);
            for (Operand use : phi.uses()) {
                destinations[use.register()] = phi.defRegister(0);
            }
        }
    }

    /** Bit 2i + n of the result says that use n of instruction i is still live after it. */
    private BitSet findSurvivors(MachineBlock block, Liveness liveness) {
        BitSet survivors = new BitSet();
        int stamp = block.id() + 1;
        for (int register : liveness.liveOut(block)) {
            liveIn[register] = stamp;
        }
        for (int i = block.instructions().size() - 1; i >= 0; i--) {
            MachineInstruction instruction = block.instructions().get(i);
            for (Operand def : instruction.defs()) {
                liveIn[def.register()] = 0;
            }
            int candidates = isCommutable(instruction) ? 2 : overwrites(instruction) ? 1 : 0;
            for (int use = 0; use < candidates; use++) {
                int register = instruction.useRegister(use);
                survivors.set(2 * i + use, liveIn[register] == stamp);
                if (destinations[register] == NO_PHI) {
                    destinations[register] = destinations[instruction.defRegister(0)];
                }
            }
            for (Operand use : instruction.uses()) {
                liveIn[use.register()] = stamp;
            }
        }
        return survivors;
    }

    private void choose(MachineBlock block, BitSet survivors) {
        for (int i = 0; i < block.instructions().size(); i++) {
            MachineInstruction instruction = block.instructions().get(i);
            if (isCommutable(instruction)
                    && merit(instruction, 1, survivors.get(2 * i + 1)) > merit(instruction, 0, survivors.get(2 * i))) {
                Collections.swap(Arrays.asList(instruction.uses()), 0, 1);
            }
            if (overwrites(instruction)) {
                origins[instruction.defRegister(0)] = origins[instruction.useRegister(0)];
            }
        }
    }

    private int merit(MachineInstruction instruction, int use, boolean survives) {
        int register = instruction.useRegister(use);
        if (survives || !Register.isVirtual(register)) {
            return definitions.recipe(register) == null ? 0 : 1;
        }
        if (origins[register] == NO_PHI) {
            return 2;
        }
        return origins[register] == destinations[instruction.defRegister(0)] ? 4 : 3;
    }

    private static boolean overwrites(MachineInstruction instruction) {
        return instruction.defs().length > 0
                && instruction.uses().length > 0
                && (instruction.defs()[0].tiedUse() == 0 || instruction.is(Trait.PREFERS_TIE));
    }

    private boolean isCommutable(MachineInstruction instruction) {
        return instruction.is(Trait.COMMUTATIVE)
                && overwrites(instruction)
                && instruction.valueUseCount() >= 2
                && instruction.uses()[0].fixed() == Register.NONE
                && instruction.uses()[1].fixed() == Register.NONE
                && function.width(instruction.useRegister(0)) == function.width(instruction.useRegister(1));
    }
}
