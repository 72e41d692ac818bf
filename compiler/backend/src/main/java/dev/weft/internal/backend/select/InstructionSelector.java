package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.backend.target.Target;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/**
 * A target's patterns, for one function. The driver calls them on each instruction in order, dominators first.
 *
 * <p>A pattern may look through its operands, and use theirs instead: whatever that leaves unused is removed afterwards.
 * It may extend operands freely too, since extensions that change nothing are removed as well. Integers narrower than a
 * register have arbitrary bits above them, except that an i1 is exactly 0 or 1.
 */
public abstract class InstructionSelector {
    protected final Selection code;

    final CallingConvention convention;
    final AssemblyConstraints constraints;
    final CommonOpcodes opcodes;

    protected InstructionSelector(
            Selection code, CallingConvention convention, AssemblyConstraints constraints, CommonOpcodes opcodes) {
        this.code = code;
        this.convention = convention;
        this.constraints = constraints;
        this.opcodes = opcodes;
    }

    /**
     * Selects an instruction that has a result, and returns the register of that, or NONE if there is no pattern. The
     * driver keeps for itself phis, terminators, calls, inline assembly, all that {@link CommonOpcodes} has, variable
     * arguments, and truncations, extensions and bit casts of scalar integers.
     */
    protected abstract int select(Value instruction);

    /** Selects a store, a prefetch or a fence. */
    protected abstract void perform(Value effect);

    /** Ends the block with a CONDITIONAL instruction. The driver adds the successors. */
    protected abstract void branch(Comparison test);

    /** Ends the block with a branch that is taken if a 64-bit register has the bit whose number is in another. */
    protected void branchOnBit(int bits, int number) {
        Target target = code.target();
        int shifted = target.arithmetic(code, Arithmetic.SHIFT_RIGHT_UNSIGNED, Long.BYTES, bits, number);
        int bit = target.arithmeticImmediate(code, Arithmetic.AND, Long.BYTES, shifted, 1);
        target.branchImmediate(code, Condition.NOT_EQUAL, Long.BYTES, bit, 0);
    }

    /** A branch to the label {@code {l}} that is taken if the 64 bits of use 0 are zero, or else if they are not. */
    protected abstract Opcode skip(boolean ifZero);

    /** Ends the block with a jump through a table of 32-bit distances from the table, and returns that instruction. */
    protected abstract MachineInstruction jumpThroughTable(int index);

    /** Appends code for an f32 or f64 constant, and returns its register. */
    protected abstract int floatConstant(Type type, long bits);

    /** Appends code for an address, and returns its register. */
    protected abstract int addressOf(Symbol symbol, long offset);

    /** Appends code for an address in the frame, and returns its register. */
    protected abstract int addressOf(Address inFrame);

    /** Appends a load from a frame slot or a base register, and returns the instruction. */
    protected abstract MachineInstruction load(Type type, MemoryOperand from);

    /** Appends a store to a frame slot or a base register, and returns the instruction. */
    protected abstract MachineInstruction store(Type type, int source, MemoryOperand to);

    /** Appends a move of up to 8 bytes to a new register of the other bank, and returns that. */
    protected abstract int transfer(int source, int bytes);

    /** Improves the selected function once its needless extensions are gone. Dead code may be left behind. */
    protected void combine() {}

    /** Appends code that takes a result which is in no register from the call before it, and returns its register. */
    protected int receiveResult(Type type) {
        throw new InvalidInputException("a signature has more results than there are registers for");
    }

    /** Appends code that hands over a result which is in no register. The last result is sent first. */
    protected void sendResult(Type type, int value) {
        throw new InvalidInputException("a signature has more results than there are registers for");
    }
}
