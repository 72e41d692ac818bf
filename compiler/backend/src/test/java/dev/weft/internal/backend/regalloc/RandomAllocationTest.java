package dev.weft.internal.backend.regalloc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.backend.liveness.Liveness;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.regalloc.check.AllocationChecker;
import java.util.Arrays;
import java.util.BitSet;
import org.junit.jupiter.api.Test;

class RandomAllocationTest {
    private static final int SEEDS = Integer.getInteger("weft.seeds", 400);

    @Test
    void everyAllocationOfARandomFunctionIsProved() {
        for (int seed = 0; seed < SEEDS; seed++) {
            ToyTarget target = new ToyTarget(3 + seed % 7);
            MachineFunction function = RandomMachineFunction.generate(seed, target, 1 + seed % 23);
            String before = function.toString();
            try {
                RegisterAllocator.allocateChecked(function, target);
            } catch (RuntimeException e) {
                throw new AssertionError("seed " + seed + "\n" + before + function, e);
            }
        }
    }

    @Test
    void allocationIsDeterministic() {
        ToyTarget target = new ToyTarget(6);
        MachineFunction first = RandomMachineFunction.generate(1, target, 300);
        MachineFunction second = RandomMachineFunction.generate(1, target, 300);
        RegisterAllocator.allocate(first, target);
        RegisterAllocator.allocate(second, target);
        assertEquals(first.toString(), second.toString());
    }

    @Test
    void theCheckerMissesNoLostReload() {
        int tried = 0;
        for (int seed = 0; seed < 60; seed++) {
            ToyTarget target = new ToyTarget(4);
            MachineFunction function = RandomMachineFunction.generate(seed, target, 8);
            AllocationChecker checker = new AllocationChecker(function, target);
            RegisterAllocator.allocate(function, target);
            if (function.toString().contains("undefined")) {
                continue;
            }
            for (MachineBlock block : function.blocks()) {
                block.instructions().removeIf(instruction -> instruction.opcode() == ToyTarget.RELOAD);
            }
            if (function.slots().size() > 6 && !function.has(MachineFunction.Property.CALLS_RETURNS_TWICE)) {
                assertThrows(IllegalStateException.class, checker::check, "seed " + seed);
                tried++;
            }
        }
        assertTrue(tried > 10);
    }

    @Test
    void livenessAgreesWithADirectPathSearch() {
        for (int seed = 0; seed < 40; seed++) {
            MachineFunction function = RandomMachineFunction.generate(seed, new ToyTarget(4), 10);
            Liveness liveness = Liveness.of(function);
            for (MachineBlock block : function.blocks()) {
                for (int register = Register.FIRST_VIRTUAL; register < function.registerLimit(); register++) {
                    assertEquals(reachesRead(block, register, new BitSet()), liveness.isLiveIn(block, register));
                }
            }
        }
    }

    private static boolean reachesRead(MachineBlock block, int register, BitSet visited) {
        if (visited.get(block.id()) || block.phis().stream().anyMatch(phi -> phi.defRegister(0) == register)) {
            return false;
        }
        visited.set(block.id());
        for (MachineInstruction instruction : block.instructions()) {
            if (Arrays.stream(instruction.uses()).anyMatch(use -> use.register() == register)) {
                return true;
            }
            if (Arrays.stream(instruction.defs()).anyMatch(def -> def.register() == register)) {
                return false;
            }
        }
        for (MachineBlock successor : block.successors()) {
            int edge = successor.predecessors().indexOf(block);
            if (successor.phis().stream().anyMatch(phi -> phi.useRegister(edge) == register)
                    || reachesRead(successor, register, visited)) {
                return true;
            }
        }
        return false;
    }
}
