package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.liveness.Liveness;
import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.profile.MachineModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/**
 * Fills the stalls before a branch with instructions from a likely successor, before register allocation.
 *
 * <p>The region is a block and those successors that have no other predecessor. In SSA form an instruction overwrites
 * nothing, so it may run early whenever it cannot trap and its operands are there. It moves only if the model says that
 * the branch issues no later for it, so the other path loses nothing.
 */
final class Speculation {
    private static final double LEAST_PROBABILITY = 0.4;
    private static final int CANDIDATES = 6;
    private final MachineFunction function;
    private final MachineModel model;
    private final BlockGraph graphs;
    private final Liveness liveness;
    private final Function<MachineBlock, Pressure> limits;

    Speculation(
            MachineFunction function,
            MachineModel model,
            BlockGraph graphs,
            Liveness liveness,
            Function<MachineBlock, Pressure> limits) {
        this.function = function;
        this.model = model;
        this.graphs = graphs;
        this.liveness = liveness;
        this.limits = limits;
    }

    /** Returns how many instructions moved. */
    int run() {
        int moved = 0;
        for (MachineBlock block : function.blocks()) {
            if (block.isPipelined() || !block.terminator().is(Trait.CONDITIONAL)) {
                continue;
            }
            for (int i = 0; i < block.successors().size(); i++) {
                MachineBlock successor = block.successors().get(i);
                if (block.probability(i) >= LEAST_PROBABILITY
                        && successor.predecessors().size() == 1) {
                    moved += hoist(successor, block);
                }
            }
        }
        return moved;
    }

    private int hoist(MachineBlock from, MachineBlock to) {
        Pressure live = Pressure.of(function, liveness.liveOut(to));
        Pressure limit = limits.apply(to);
        int room = Math.min(limit.integers() - live.integers(), limit.floats() - live.floats()) - 2;
        List<MachineInstruction> stayed = new ArrayList<>(from.phis());
        int moved = 0;
        int index = 0;
        for (int tried = 0; tried < CANDIDATES && moved < room; tried++) {
            MachineInstruction instruction = from.instructions().get(index);
            if (instruction.is(Trait.TERMINATOR) || instruction.isBarrier()) {
                break;
            }
            if (isSafe(instruction) && !readsFrom(instruction, stayed) && isFree(instruction, to)) {
                to.instructions()
                        .add(to.instructions().size() - 1, from.instructions().remove(index));
                moved++;
            } else {
                stayed.add(instruction);
                index++;
            }
        }
        return moved;
    }

    private static boolean isSafe(MachineInstruction instruction) {
        return !instruction.hasEffects()
                && !instruction.is(Trait.MAY_TRAP)
                && (!instruction.readsMemory() || (instruction.isInvariant() && instruction.uses().length == 0))
                && instruction.opcode() != Opcode.COPY
                && (instruction.clobbers() | instruction.earlyClobbers()) == 0
                && instruction.defs().length == 1
                && isFreelyAllocated(instruction.defs())
                && isFreelyAllocated(instruction.uses())
                && instruction.defs()[0].tiedUse() < 0
                // Floating-point operations raise flags that the program can read.
                && instruction.classes().stream().allMatch(kind -> kind.compareTo(Classes.FLOAT_MOVE) <= 0);
    }

    private static boolean isFreelyAllocated(Operand[] operands) {
        return Arrays.stream(operands).allMatch(operand -> operand.isVirtual() && operand.fixed() == Register.NONE);
    }

    private static boolean readsFrom(MachineInstruction reader, List<MachineInstruction> writers) {
        for (MachineInstruction writer : writers) {
            for (Operand def : writer.defs()) {
                if (Arrays.stream(reader.uses()).anyMatch(use -> use.register() == def.register())) {
                    return true;
                }
            }
        }
        return false;
    }

    private boolean isFree(MachineInstruction instruction, MachineBlock block) {
        List<MachineInstruction> tail = BlockGraph.tail(block);
        int without = branchCycle(tail);
        tail.add(tail.size() - 1, instruction);
        return branchCycle(tail) == without;
    }

    private int branchCycle(List<MachineInstruction> tail) {
        DependenceGraph graph = graphs.of(tail);
        return new Schedule(model, graph, graph.topologicalOrder()).cycles()[tail.size() - 1];
    }
}
