package dev.weft.internal.backend.regalloc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.ir.UnsupportedException;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The quality of allocations, on a target with four registers of which two survive calls. */
class RegisterAllocatorTest {
    private final ToyTarget target = new ToyTarget(4);
    private final MachineFunction function = new MachineFunction("f");
    private final MachineBlock entry = function.newBlock(1);
    private final MachineBuilder code = new MachineBuilder(function, entry);

    RegisterAllocatorTest() {
        code.emit(Opcode.ENTRY, 0);
    }

    @Test
    void anAccumulatorStaysInOneRegister() {
        int initial = compute();
        MachineBlock loop = enter(100);
        int sum = code.newInteger();
        int next = code.integer(ToyTarget.ADD, 8, compute(), code.integer(ToyTarget.ADD, 8, compute(), sum));
        loop.phis()
                .add(new MachineInstruction(Opcode.PHI, 8).def(sum).use(initial).use(next));
        repeat(loop);
        finish(next);
        assertEquals(0, count(ToyTarget.MOVE) + count(ToyTarget.RELOAD));
    }

    @Test
    void aPointerThatIsSteppedEarlyNeedsNoMove() {
        int initial = compute();
        MachineBlock loop = enter(100);
        int pointer = code.newInteger();
        int next = code.integerWith(Opcode.of("step").with(Trait.ADD_IMMEDIATE), 8, 16, pointer);
        MachineInstruction ahead = code.emit(ToyTarget.COMPUTE, 8).use(next).address(Address.based(4));
        compute(pointer);
        loop.phis()
                .add(new MachineInstruction(Opcode.PHI, 8)
                        .def(pointer)
                        .use(initial)
                        .use(next));
        repeat(loop);
        StepSinking.run(function, target);
        finish();
        assertEquals(0, count(ToyTarget.MOVE));
        assertEquals(Address.based(20), ahead.address());
    }

    @Test
    void valuesThatOnlyPassThroughALoopAreSpilledAroundIt() {
        int[] first = {compute(), compute(), compute()};
        int[] second = {compute(), compute(), compute()};
        MachineBlock hot = enter(1000);
        compute(first);
        repeat(hot);
        MachineBlock warm = enter(100);
        compute(second);
        repeat(warm);
        compute(first);
        finish(second);
        assertEquals(2, hot.instructions().size());
        assertEquals(2, warm.instructions().size());
    }

    @Test
    void spillsForAColdCallStayInItsBlock() {
        int[] values = {compute(), compute(), compute(), compute()};
        MachineBlock loop = enter(100);
        code.emit(ToyTarget.BRANCH, 0)
                .use(values[0])
                .use(values[1])
                .use(values[2])
                .use(values[3]);
        MachineBlock cold = function.newBlock(0.01);
        MachineBlock latch = function.newBlock(100);
        code.successors(cold, latch, 0.0001);
        code.moveTo(cold);
        call();
        code.jump(latch);
        code.moveTo(latch);
        repeat(loop);
        finish(values);
        assertEquals(0, count(ToyTarget.SPILL) + count(ToyTarget.RELOAD), 0.5);
    }

    @Test
    void aValueIsStoredOnceHoweverOftenItIsReloaded() {
        int[] values = {compute(), compute(), compute()};
        for (int i = 0; i < 3; i++) {
            call();
            compute(values);
        }
        finish();
        assertEquals(1, count(ToyTarget.SPILL));
        assertEquals(3, count(ToyTarget.RELOAD));
    }

    @Test
    void constantsAreRemadeRatherThanSpilled() {
        int constant = target.constant(code, 8, 42);
        int[] values = {compute(), compute()};
        compute(constant);
        call();
        finish(constant, values[0], values[1]);
        assertEquals(0, count(ToyTarget.SPILL));
        assertEquals(2, count(ToyTarget.CONSTANT));
    }

    @Test
    void aReloadIsFoldedIntoItsOnlyReader() {
        int[] values = {compute(), compute()};
        int extra = compute();
        call();
        compute(values);
        compute(values);
        finish(code.integer(ToyTarget.ADD, 8, compute(values), extra));
        assertEquals(1, count(ToyTarget.SPILL));
        assertEquals(0, count(ToyTarget.RELOAD));
    }

    @Test
    void anEarlyExitTouchesNoSavedRegister() {
        int parameter = code.newInteger();
        entry.instructions().get(0).def(new Operand(parameter).fixTo(0));
        code.emit(ToyTarget.BRANCH, 0).use(parameter);
        MachineBlock exit = function.newBlock(0.5);
        MachineBlock work = function.newBlock(0.5);
        code.successors(exit, work, 0.5);
        code.moveTo(exit);
        code.emit(ToyTarget.RETURN, 0);
        code.moveTo(work);
        for (int i = 0; i < 4; i++) {
            call();
            compute(parameter);
        }
        finish();
        assertEquals(2, entry.instructions().size());
        assertEquals(0.5, count(ToyTarget.MOVE));
    }

    @ParameterizedTest
    @CsvSource({"false, 1", "true, 2"})
    void slotsAreSharedUnlessTheFunctionCallsSetjmp(boolean returnsTwice, int slots) {
        if (returnsTwice) {
            function.set(MachineFunction.Property.CALLS_RETURNS_TWICE);
        }
        for (int i = 0; i < 2; i++) {
            int[] values = {compute(), compute(), compute()};
            call();
            compute(values);
        }
        finish();
        assertEquals(
                slots,
                function.slots().stream()
                        .filter(slot -> slot.kind() == FrameSlot.Kind.SPILL)
                        .count());
    }

    @Test
    void impossibleConstraintsAreRefused() {
        compute(compute(), compute(), compute(), compute(), compute());
        assertThrows(UnsupportedException.class, this::finish);
    }

    private int compute(int... uses) {
        return code.integer(ToyTarget.COMPUTE, 8, uses);
    }

    private void call() {
        code.emit(ToyTarget.CALL, 0).clobbers(target.file.callerSaved());
    }

    private MachineBlock enter(double frequency) {
        MachineBlock block = function.newBlock(frequency);
        code.jump(block);
        code.moveTo(block);
        return block;
    }

    private void repeat(MachineBlock header) {
        MachineBlock after = function.newBlock(1);
        code.emit(ToyTarget.BRANCH, 0);
        code.successors(header, after, 1 - 1 / header.frequency());
        code.moveTo(after);
    }

    private void finish(int... results) {
        MachineInstruction exit = code.emit(ToyTarget.BRANCH, 0);
        Arrays.stream(results).forEach(exit::use);
        RegisterAllocator.allocateChecked(function, target);
    }

    /** How often instructions with an opcode run, for each call of the function. */
    private double count(Opcode opcode) {
        double count = 0;
        for (MachineBlock block : function.blocks()) {
            count += block.frequency()
                    * block.instructions().stream()
                            .filter(each -> each.opcode() == opcode)
                            .count();
        }
        return count;
    }
}
