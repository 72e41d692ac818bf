package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps liveness linear in a function where hundreds of values each span hundreds of blocks, as in generated code. Few
 * of them could have a register anyway, so all but the most used are <em>demoted</em> before any analysis: stored where
 * they are defined, and loaded where another block uses them.
 *
 * <p>A value's <em>reach</em> is the distance from its definition to its last use, in blocks of the reverse postorder.
 * The function must be in SSA form. One of ordinary size or pressure is left alone.
 */
public final class Demotion {
    private static final int FAR = 128;
    private static final int MOST_VALUES_PER_BLOCK = 128;
    private static final int SPARED = 64;

    private final MachineFunction function;
    private final Target target;
    private final List<MachineBlock> order;
    private final int[] ranks;

    // By register.
    private final int[] homes;
    private final int[] reaches;
    private final double[] weights;
    private final @Nullable FrameSlot[] slots;

    private Demotion(MachineFunction function, Target target) {
        this.function = function;
        this.target = target;
        order = function.reversePostorder();
        ranks = new int[function.blockIdLimit()];
        homes = new int[function.registerLimit()];
        reaches = new int[homes.length];
        weights = new double[homes.length];
        slots = new FrameSlot[homes.length];
    }

    public static void run(MachineFunction function, Target target) {
        if (function.blocks().size() > FAR) {
            Demotion demotion = new Demotion(function, target);
            demotion.measure();
            if (demotion.choose()) {
                demotion.rewrite();
            }
        }
    }

    private void measure() {
        for (int rank = 0; rank < order.size(); rank++) {
            MachineBlock block = order.get(rank);
            ranks[block.id()] = rank;
            for (MachineInstruction phi : block.phis()) {
                homes[phi.defRegister(0)] = rank;
            }
            for (MachineInstruction instruction : block.instructions()) {
                for (Operand def : instruction.defs()) {
                    homes[def.register()] = rank;
                }
                for (Operand use : instruction.uses()) {
                    note(use, block);
                }
            }
        }
        for (MachineBlock block : order) {
            for (MachineInstruction phi : block.phis()) {
                for (int i = 0; i < phi.uses().length; i++) {
                    note(phi.uses()[i], block.predecessors().get(i));
                }
            }
        }
    }

    private void note(Operand use, MachineBlock block) {
        int register = use.register();
        reaches[register] = Math.max(reaches[register], ranks[block.id()] - homes[register]);
        weights[register] += block.frequency();
    }

    /** Gives a slot to each value that is to be demoted, and says whether any is. */
    private boolean choose() {
        List<Integer> far = new ArrayList<>();
        long total = 0;
        for (int register = Register.FIRST_VIRTUAL; register < reaches.length; register++) {
            if (reaches[register] > FAR) {
                far.add(register);
                total += reaches[register];
            }
        }
        if (total <= (long) MOST_VALUES_PER_BLOCK * order.size()) {
            return false;
        }
        far.sort(Comparator.comparingDouble(register -> -weights[register]));
        for (int register : far.subList(SPARED, far.size())) {
            slots[register] = function.newSpillSlot(function.width(register));
        }
        return true;
    }

    private void rewrite() {
        for (MachineBlock block : order) {
            List<MachineInstruction> code = new ArrayList<>();
            block.phis().forEach(phi -> storeResults(phi, code));
            for (MachineInstruction instruction : block.instructions()) {
                for (Operand use : instruction.uses()) {
                    load(use, block, code);
                }
                if (instruction == block.terminator()) {
                    loadForPhis(block, code);
                }
                code.add(instruction);
                storeResults(instruction, code);
            }
            block.instructions().clear();
            block.instructions().addAll(code);
        }
    }

    private void storeResults(MachineInstruction instruction, List<MachineInstruction> code) {
        for (Operand def : instruction.defs()) {
            int register = def.register();
            FrameSlot slot = slots[register];
            if (slot != null) {
                code.add(target.spill(function.bank(register), function.width(register), slot, register));
            }
        }
    }

    private void loadForPhis(MachineBlock block, List<MachineInstruction> code) {
        for (MachineBlock successor : block.successors()) {
            for (MachineInstruction phi : successor.phis()) {
                load(phi.uses()[successor.predecessorIndex(block)], block, code);
            }
        }
    }

    private void load(Operand use, MachineBlock block, List<MachineInstruction> code) {
        int register = use.register();
        FrameSlot slot = slots[register];
        if (slot != null && homes[register] != ranks[block.id()]) {
            use.setRegister(function.newRegisterLike(register));
            code.add(target.reload(function.bank(register), function.width(register), use.register(), slot));
        }
    }
}
