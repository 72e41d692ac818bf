package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The pass split-compounds: takes apart the instructions that stand for several, so that the scheduler after it can put
 * other work between the steps.
 *
 * <p>It runs twice. Before allocation it splits {@linkplain Opcode#chain chains}, with a new register for each step,
 * but leaves whole the constants and addresses, which the allocator may repeat instead of spilling them. After
 * allocation it splits those too, and parts each comparison from what reads its flags. A comparison whose answer the
 * flags still hold is then dropped.
 */
public final class Splitting {
    private Splitting() {}

    public static void run(MachineFunction function, Target target) {
        boolean allocated = function.has(MachineFunction.Property.ALLOCATED);
        for (MachineBlock block : function.blocks()) {
            if ((block.isPipelined() && !allocated)
                    || block.instructions().stream().noneMatch(Splitting::isCompound)) {
                continue;
            }
            List<MachineInstruction> whole = List.copyOf(block.instructions());
            block.instructions().clear();
            for (MachineInstruction instruction : whole) {
                block.instructions()
                        .addAll(
                                allocated && instruction.is(Trait.SETS_FLAGS)
                                        ? target.splitComparison(instruction)
                                        : steps(function, instruction));
            }
            if (allocated) {
                dropRepeatedComparisons(block.instructions());
            }
        }
    }

    private static boolean isCompound(MachineInstruction instruction) {
        return instruction.is(Trait.SETS_FLAGS) || !instruction.opcode().steps().isEmpty();
    }

    /** The steps of a chain that can be split now, or else the instruction itself. */
    public static List<MachineInstruction> steps(MachineFunction function, MachineInstruction instruction) {
        List<Opcode> opcodes = instruction.opcode().steps();
        boolean virtual = !opcodes.isEmpty() && instruction.defs()[0].isVirtual();
        if (opcodes.isEmpty() || (virtual && instruction.is(Trait.REMATERIALIZABLE))) {
            return List.of(instruction);
        }
        List<MachineInstruction> steps = new ArrayList<>();
        for (Opcode opcode : opcodes) {
            MachineInstruction step = instruction.copy().opcode(opcode);
            if (!steps.isEmpty()) {
                step.setUses(new Operand(steps.get(steps.size() - 1).defRegister(0)));
            }
            if (virtual && steps.size() + 1 < opcodes.size()) {
                step.setDefs(new Operand(function.newRegisterLike(instruction.defRegister(0))));
            }
            steps.add(step);
        }
        return steps;
    }

    private static void dropRepeatedComparisons(List<MachineInstruction> instructions) {
        MachineInstruction held = null;
        int kept = 0;
        for (int i = 0; i < instructions.size(); i++) {
            MachineInstruction instruction = instructions.get(i);
            if (instruction.is(Trait.SETS_FLAGS)) {
                if (held != null && comparesAlike(held, instruction)) {
                    continue;
                }
                held = instruction.defs().length == 0 ? instruction : null;
            } else if (held != null
                    && (instruction.isBarrier() || (instruction.physicalWrites() & held.physicalReads()) != 0)) {
                held = null;
            }
            instructions.set(kept++, instruction);
        }
        instructions.subList(kept, instructions.size()).clear();
    }

    private static boolean comparesAlike(MachineInstruction one, MachineInstruction other) {
        return one.opcode() == other.opcode()
                && one.width() == other.width()
                && one.immediate() == other.immediate()
                && IntStream.range(0, one.uses().length)
                        .allMatch(use -> one.useRegister(use) == other.useRegister(use));
    }
}
