package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.backend.target.RegisterFile;
import dev.weft.internal.backend.target.Target;
import java.util.stream.IntStream;

/** A target with few registers, of which the upper half of each bank is callee-saved. It can only move and spill. */
final class ToyTarget implements Target {
    static final Opcode MOVE = Opcode.of("move");
    static final Opcode SPILL = Opcode.of("spill").with(Trait.STORE);
    static final Opcode RELOAD = Opcode.of("reload").with(Trait.LOAD);
    static final Opcode CONSTANT = Opcode.of("constant").with(Trait.REMATERIALIZABLE);
    static final Opcode COMPUTE = Opcode.of("compute");
    static final Opcode ADD = Opcode.of("add").with(Trait.TWO_ADDRESS, Trait.COMMUTATIVE, Trait.FOLDS_LOAD);
    static final Opcode CALL = Opcode.of("call").with(Trait.CALL);
    static final Opcode BRANCH = Opcode.of("branch").with(Trait.TERMINATOR);

    static final Opcode RETURN = BRANCH.with(Trait.RETURNS);

    final RegisterFile file;

    ToyTarget(int registers) {
        long calleeSaved = (1L << registers) - (1L << (registers + 1) / 2);
        file = new RegisterFile(
                IntStream.range(0, registers).toArray(),
                IntStream.range(Register.BANK_SIZE, Register.BANK_SIZE + registers)
                        .toArray(),
                calleeSaved | calleeSaved << Register.BANK_SIZE,
                Long.BYTES);
    }

    @Override
    public RegisterFile registers(MachineFunction function) {
        return file;
    }

    @Override
    public MachineInstruction move(Bank bank, int width, int destination, int source) {
        return new MachineInstruction(MOVE, width).def(destination).use(source);
    }

    @Override
    public MachineInstruction spill(Bank bank, int width, FrameSlot slot, int source) {
        return new MachineInstruction(SPILL, width).use(source).address(Address.of(slot, 0));
    }

    @Override
    public MachineInstruction reload(Bank bank, int width, int destination, FrameSlot slot) {
        return new MachineInstruction(RELOAD, width).def(destination).address(Address.of(slot, 0));
    }

    @Override
    public boolean canFoldReload(MachineInstruction instruction, int use) {
        return instruction.is(Trait.FOLDS_LOAD) && use == 1;
    }

    @Override
    public void foldReload(MachineInstruction instruction, int use, FrameSlot slot) {
        instruction.removeUse(use);
        instruction.address(Address.of(slot, 0));
    }

    @Override
    public boolean isLegalOffset(MachineInstruction instruction, long offset) {
        return true;
    }

    @Override
    public boolean isLegalAddend(long immediate) {
        return true;
    }

    @Override
    public int constant(MachineBuilder code, int width, long value) {
        return code.integerWith(CONSTANT, width, value);
    }

    @Override
    public int arithmetic(MachineBuilder code, Arithmetic operation, int width, int left, int right) {
        return code.integer(COMPUTE, width, left, right);
    }

    @Override
    public int arithmeticImmediate(MachineBuilder code, Arithmetic operation, int width, int left, long right) {
        return code.integerWith(COMPUTE, width, right, left);
    }

    @Override
    public void branch(MachineBuilder code, Condition condition, int width, int left, int right) {
        code.emit(BRANCH, width).use(left).use(right);
    }

    @Override
    public void branchImmediate(MachineBuilder code, Condition condition, int width, int left, long right) {
        code.emit(BRANCH, width).use(left);
    }

    @Override
    public int extend(MachineBuilder code, int source, int bits, boolean signed) {
        return code.integer(COMPUTE, Long.BYTES, source);
    }
}
