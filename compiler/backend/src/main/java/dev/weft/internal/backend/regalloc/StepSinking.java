package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.Target;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * Moves the addition that steps a loop's variable below the last reader of the old value. If the two overlapped, they
 * could not share a register, and every trip would pay for a move. An access in between that uses the new value as its
 * base takes the old one and a larger offset instead. Pipelined blocks have no such overlaps, and keep their order.
 */
public final class StepSinking {
    /** How far a step may travel, which keeps huge blocks linear. */
    private static final int WINDOW = 512;

    private StepSinking() {}

    public static void run(MachineFunction function, Target target) {
        // By register: the phi that it flows into.
        int[] phis = new int[function.registerLimit()];
        Arrays.fill(phis, Register.NONE);
        for (MachineBlock block : function.blocks()) {
            for (MachineInstruction phi : block.phis()) {
                for (Operand use : phi.uses()) {
                    phis[use.register()] = phi.defRegister(0);
                }
            }
        }
        for (MachineBlock block : function.blocks()) {
            List<MachineInstruction> code = block.instructions();
            for (int i = code.size() - 2; i >= 0 && !block.isPipelined(); i--) {
                MachineInstruction step = code.get(i);
                if (step.is(Trait.ADD_IMMEDIATE)
                        && step.address() == null
                        && phis[step.defRegister(0)] == step.useRegister(0)) {
                    sink(code, i, target);
                }
            }
        }
    }

    private static void sink(List<MachineInstruction> code, int index, Target target) {
        MachineInstruction step = code.get(index);
        int lastReader = Math.min(code.size() - 1, index + WINDOW);
        while (count(code.get(lastReader), step.useRegister(0)) == 0) {
            lastReader--;
        }
        List<MachineInstruction> passed = code.subList(index + 1, lastReader + 1);
        if (lastReader == code.size() - 1 || !passed.stream().allMatch(each -> canPass(step, each, target))) {
            return;
        }
        for (MachineInstruction access : passed) {
            Address address = access.address();
            if (address != null && count(access, step.defRegister(0)) > 0) {
                access.address(address.withOffset(address.offset() + step.immediate()));
                access.uses()[access.baseUse()].setRegister(step.useRegister(0));
            }
        }
        Collections.rotate(code.subList(index, lastReader + 1), -1);
    }

    private static boolean canPass(MachineInstruction step, MachineInstruction other, Target target) {
        int reads = count(other, step.defRegister(0));
        Address address = other.address();
        return reads == 0
                || (reads == 1
                        && step.width() == Long.BYTES
                        && address != null
                        && address.equals(Address.based(address.offset()))
                        && other.useRegister(other.baseUse()) == step.defRegister(0)
                        && target.isLegalOffset(other, address.offset() + step.immediate()));
    }

    private static int count(MachineInstruction instruction, int register) {
        int reads = 0;
        for (Operand use : instruction.uses()) {
            reads += use.register() == register ? 1 : 0;
        }
        return reads;
    }
}
