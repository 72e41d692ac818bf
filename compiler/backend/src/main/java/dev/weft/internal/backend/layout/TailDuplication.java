package dev.weft.internal.backend.layout;

import dev.weft.internal.backend.machine.LabelledTargets;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Replaces a hot jump to a short block by a copy of that block, where the block would only jump on again. So each arm
 * of a loop closes the loop itself, and each handler of a threaded interpreter gets an indirect jump of its own, which
 * predicts better. It runs after placement, which tells the real jumps from those that fall through.
 */
public final class TailDuplication {
    private static final int LONGEST_BLOCK = 8;
    private static final double HOT = 1;

    /** The copies may add this share to a function's instructions. */
    private static final double MOST_GROWTH = 0.05;

    private static final int LEAST_BUDGET = 32;

    private TailDuplication() {}

    public static void run(MachineFunction function) {
        List<MachineBlock> order = function.blocks();
        MachineBlock[] next = new MachineBlock[function.blockIdLimit()];
        List<MachineBlock> jumping = new ArrayList<>();
        int size = 0;
        for (int i = 0; i < order.size(); i++) {
            MachineBlock block = order.get(i);
            next[block.id()] = i + 1 < order.size() ? order.get(i + 1) : block;
            size += block.instructions().size();
            if (block.terminator().opcode() == Opcode.JUMP && block.successors().get(0) != next[block.id()]) {
                jumping.add(block);
            }
        }
        jumping.sort(Comparator.comparingDouble(block -> -block.frequency()));
        int budget = Math.max(LEAST_BUDGET, (int) (size * MOST_GROWTH));
        for (MachineBlock from : jumping) {
            MachineBlock tail = from.successors().get(0);
            if (tail == from || !isCopyable(tail)) {
                continue;
            }
            if (tail.terminator().detail() instanceof LabelledTargets) {
                // The copy gets no edges. The original keeps them, for the sake of the labels.
                copy(tail, from);
            } else if (from.frequency() >= HOT && budget > 0 && jumpsOn(tail, next[tail.id()])) {
                budget -= tail.instructions().size();
                copy(tail, from);
                for (int i = 0; i < tail.successors().size(); i++) {
                    from.addSuccessor(tail.successors().get(i), tail.probability(i));
                }
            }
        }
    }

    private static boolean isCopyable(MachineBlock block) {
        return block.instructions().size() <= LONGEST_BLOCK
                && block.instructions().stream().noneMatch(MachineInstruction::isBarrier);
    }

    /** Whether the likely way out of a block is a branch that is taken. */
    private static boolean jumpsOn(MachineBlock block, MachineBlock next) {
        return block.terminator().is(Trait.CONDITIONAL)
                && block.successors().get(block.probability(0) >= 0.5 ? 0 : 1) != next;
    }

    private static void copy(MachineBlock tail, MachineBlock into) {
        into.instructions().remove(into.instructions().size() - 1);
        into.removeSuccessors();
        tail.instructions().forEach(instruction -> into.instructions().add(instruction.copy()));
        tail.setFrequency(Math.max(0, tail.frequency() - into.frequency()));
    }
}
