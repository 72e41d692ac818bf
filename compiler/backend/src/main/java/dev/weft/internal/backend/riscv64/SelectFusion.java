package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.v1.InstructionClass;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Lets a select branch over the instruction that computes one of its choices, in place of a move. Cores fuse a branch
 * with any one simple instruction, so {@code x >= m ? x - m : x} takes two instructions and not three.
 */
final class SelectFusion {
    private static final Set<List<InstructionClass>> SIMPLE =
            Set.of(List.of(Classes.INT_ALU), List.of(Classes.INT_SHIFT));

    /** By register. */
    private final int[] useCounts;

    // For the registers that the present block has defined so far.
    private final Map<Integer, MachineInstruction> definitions = new HashMap<>();
    private final Map<Integer, Integer> usesLeft = new HashMap<>();

    private SelectFusion(int[] useCounts) {
        this.useCounts = useCounts;
    }

    /** Leaves the fused instructions for dead-code removal. */
    static void run(MachineFunction function) {
        int[] useCounts = function.useCounts();
        for (MachineBlock block : function.blocks()) {
            if (block.instructions().stream().anyMatch(each -> each.opcode() == RiscvOpcodes.SELECT)) {
                new SelectFusion(useCounts).fuse(block);
            }
        }
    }

    private void fuse(MachineBlock block) {
        block.phis().forEach(this::define);
        for (MachineInstruction instruction : block.instructions()) {
            for (Operand use : instruction.uses()) {
                usesLeft.computeIfPresent(use.register(), (register, left) -> left - 1);
            }
            if (instruction.opcode() == RiscvOpcodes.SELECT) {
                fuse(instruction);
            }
            define(instruction);
        }
    }

    private void define(MachineInstruction instruction) {
        for (Operand def : instruction.defs()) {
            if (def.isVirtual()) {
                usesLeft.put(def.register(), useCounts[def.register()]);
                if (useCounts[def.register()] == 1 && isSimple(instruction)) {
                    definitions.put(def.register(), instruction);
                }
            }
        }
    }

    private static boolean isSimple(MachineInstruction instruction) {
        return (instruction.opcode() == RiscvOpcodes.LI || SIMPLE.contains(instruction.classes()))
                && instruction.defs().length == 1
                && instruction.address() == null
                && instruction.symbol() == null
                && !instruction.hasEffects()
                && Arrays.stream(instruction.uses())
                        .allMatch(use -> use.isVirtual() || use.register() == RiscvRegisters.ZERO);
    }

    /** The result overwrites the choice that is kept, so they change places only if that needs no copy. */
    private void fuse(MachineInstruction select) {
        boolean exchange =
                !definitions.containsKey(select.useRegister(1)) && usesLeft.getOrDefault(select.useRegister(1), 1) == 0;
        MachineInstruction operation = definitions.get(select.useRegister(exchange ? 0 : 1));
        if (operation == null) {
            return;
        }
        Operand[] uses = select.uses();
        select.opcode(RiscvOpcodes.conditional(operation.opcode()))
                .width(operation.width())
                .immediate(operation.immediate())
                .condition(exchange ? select.condition().negated() : select.condition())
                .setUses(Stream.concat(
                                Stream.of(uses[exchange ? 1 : 0], uses[2], uses[3]),
                                Arrays.stream(operation.uses()).map(Operand::copy))
                        .toArray(Operand[]::new));
    }
}
