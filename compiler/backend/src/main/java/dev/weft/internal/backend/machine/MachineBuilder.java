package dev.weft.internal.backend.machine;

import dev.weft.internal.ir.Position;
import java.util.List;

/** Appends instructions to a block. In a block that already has its terminator, they go just before that. */
public class MachineBuilder {
    private final MachineFunction function;
    private MachineBlock block;
    private Position position = Position.NONE;

    public MachineBuilder(MachineFunction function, MachineBlock block) {
        this.function = function;
        this.block = block;
    }

    public MachineFunction function() {
        return function;
    }

    public MachineBlock block() {
        return block;
    }

    public void moveTo(MachineBlock newBlock) {
        block = newBlock;
    }

    /** Sets the source position of the instructions to come. */
    public void at(Position value) {
        position = value;
    }

    public int newInteger() {
        return function.newRegister(Bank.INTEGER, Long.BYTES);
    }

    public int newFloat(int width) {
        return function.newRegister(Bank.FLOAT, width);
    }

    public MachineInstruction add(MachineInstruction instruction) {
        List<MachineInstruction> instructions = block.instructions();
        boolean closed = !instructions.isEmpty() && block.terminator().is(Trait.TERMINATOR);
        instructions.add(instructions.size() - (closed ? 1 : 0), instruction);
        return instruction;
    }

    /**
     * Appends an instruction for the caller to give operands to. Whatever computes those operands must be appended
     * first: {@code emit(...).use(somethingThatEmits())} puts the use before its definition.
     */
    public MachineInstruction emit(Opcode opcode, int width) {
        return add(make(opcode, width));
    }

    /** Makes an instruction at the current source position, without appending it. */
    public MachineInstruction make(Opcode opcode, int width) {
        return new MachineInstruction(opcode, width).position(position);
    }

    /** Appends an instruction with these uses and a new integer register as its definition, which it returns. */
    public int integer(Opcode opcode, int width, int... uses) {
        return define(newInteger(), opcode, width, uses).defRegister(0);
    }

    /** The same as {@link #integer}, with an immediate. */
    public int integerWith(Opcode opcode, int width, long immediate, int... uses) {
        return define(newInteger(), opcode, width, uses).immediate(immediate).defRegister(0);
    }

    /** The same as {@link #integer}, for a floating-point register of the instruction's width. */
    public int floating(Opcode opcode, int width, int... uses) {
        return define(newFloat(width), opcode, width, uses).defRegister(0);
    }

    public MachineInstruction define(int result, Opcode opcode, int width, int... uses) {
        Operand[] operands = new Operand[uses.length];
        for (int i = 0; i < uses.length; i++) {
            operands[i] = new Operand(uses[i]);
        }
        return emit(opcode, width).def(result).setUses(operands);
    }

    /** Ends the block with a jump. */
    public void jump(MachineBlock target) {
        emit(Opcode.JUMP, 0);
        block.addSuccessor(target, 1);
    }

    /** Gives the conditional branch that ends the block its two successors. */
    public void successors(MachineBlock taken, MachineBlock otherwise, double probability) {
        block.addSuccessor(taken, probability);
        block.addSuccessor(otherwise, 1 - probability);
    }
}
