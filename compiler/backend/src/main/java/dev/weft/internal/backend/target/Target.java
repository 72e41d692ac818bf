package dev.weft.internal.backend.target;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Trait;
import java.util.List;

/**
 * An architecture, as the allocator and the schedulers see it. Moves, spills and reloads must work between any
 * allocatable registers of a bank and at any frame size, with no further allocatable register.
 */
public interface Target {
    /** The registers that a function may use, given its {@link MachineFunction.Property properties}. */
    RegisterFile registers(MachineFunction function);

    /** A move of {@code width} bytes within a bank: one definition and one use, virtual or physical. */
    MachineInstruction move(Bank bank, int width, int destination, int source);

    /** A store of a register to a slot: one use. */
    MachineInstruction spill(Bank bank, int width, FrameSlot slot, int source);

    /** A load of a register from a slot: one definition. */
    MachineInstruction reload(Bank bank, int width, int destination, FrameSlot slot);

    /** Whether a use can be read straight from a spill slot. The allocator folds at most one use of an instruction. */
    default boolean canFoldReload(MachineInstruction instruction, int use) {
        return false;
    }

    /** Makes the instruction read that use from the slot. The use is removed, and later ones move down. */
    default void foldReload(MachineInstruction instruction, int use, FrameSlot slot) {
        throw new IllegalStateException("this target has no memory operands");
    }

    /** Whether a memory instruction stays a single instruction with this as its address's offset. */
    boolean isLegalOffset(MachineInstruction instruction, long offset);

    /** Whether an {@link Trait#ADD_IMMEDIATE} instruction can hold this immediate. */
    boolean isLegalAddend(long immediate);

    /** Appends code that puts a constant in a new register, and returns that. */
    int constant(MachineBuilder code, int width, long value);

    /** Appends {@code left operation right} at a width of 4 or 8 bytes, and returns the new register. */
    int arithmetic(MachineBuilder code, Arithmetic operation, int width, int left, int right);

    /** The same as {@link #arithmetic}, with any constant on the right. */
    int arithmeticImmediate(MachineBuilder code, Arithmetic operation, int width, int left, long right);

    /** Appends a {@link Trait#COMPARE_BRANCH} at a width of 4 or 8 bytes. The caller adds the two successors. */
    void branch(MachineBuilder code, Condition condition, int width, int left, int right);

    /** The same as {@link #branch}, with any constant on the right. */
    void branchImmediate(MachineBuilder code, Condition condition, int width, int left, long right);

    /** Whether {@link #branchImmediate} tests for less than 0 in one instruction, though other orderings take two. */
    default boolean branchesOnSign() {
        return false;
    }

    /** After allocation: a {@link Trait#SETS_FLAGS} instruction as the comparison and what reads its flags. */
    default List<MachineInstruction> splitComparison(MachineInstruction instruction) {
        return List.of(instruction);
    }

    /** Appends an extension of the low {@code bits} of a register (1, 8, 16 or 32) to 64, and returns the new one. */
    int extend(MachineBuilder code, int source, int bits, boolean signed);
}
