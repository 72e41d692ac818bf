package dev.weft.internal.backend.aarch64;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.select.MemoryOperand;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AccessCombiningTest {
    private static MachineInstruction load(int register, int base, long offset) {
        return MemoryOperand.based(base, offset).attachTo(new MachineInstruction(ArmOpcodes.LDR, 8).def(register));
    }

    private static MachineInstruction store(int register, int base, long offset) {
        return MemoryOperand.based(base, offset).attachTo(new MachineInstruction(ArmOpcodes.STR, 8).use(register));
    }

    private static MachineInstruction step(int register, long amount) {
        return new MachineInstruction(ArmOpcodes.ADD_CONSTANT, 8)
                .def(register)
                .use(register)
                .immediate(amount);
    }

    private static List<MachineInstruction> combine(MachineInstruction... instructions) {
        List<MachineInstruction> code = new ArrayList<>(List.of(instructions));
        AccessCombining.run(code);
        return code;
    }

    @Test
    void neighbouringLoadsAndTheirStepBecomeOneInstruction() {
        List<MachineInstruction> code = combine(load(2, 0, 8), load(1, 0, 0), step(0, 16));
        assertEquals(1, code.size());
        assertEquals(
                List.of(1, 2, 0),
                Stream.of(code.get(0).defs()).map(Operand::register).toList());
        assertEquals(
                Address.based(16).withMode(Address.Mode.POST_INCREMENT),
                code.get(0).address());
    }

    @Test
    void aStepBeforeAnAccessBecomesAPreIncrement() {
        List<MachineInstruction> code = combine(step(0, -8), store(1, 0, 0));
        assertEquals(
                Address.based(-8).withMode(Address.Mode.PRE_INCREMENT),
                code.get(0).address());
    }

    @Test
    void nothingPassesAnAccessThatMayOverlap() {
        assertEquals(3, combine(load(1, 0, 0), store(3, 4, 0), load(2, 0, 8)).size());
        assertEquals(3, combine(store(1, 0, 0), load(3, 4, 0), store(2, 0, 8)).size());
    }

    @Test
    void aBaseThatIsAlsoTheDataIsLeftAlone() {
        assertEquals(2, combine(load(0, 0, 0), load(1, 0, 8)).size());
        assertEquals(2, combine(store(0, 0, 0), step(0, 8)).size());
    }
}
