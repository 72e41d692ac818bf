package dev.weft.internal.backend.target;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;
import java.util.Arrays;

/** The registers that the allocator may use in one function. Masks have a bit for each physical {@link Register}. */
public final class RegisterFile {
    private final int[] integers;
    private final int[] floats;
    private final long allocatable;
    private final long calleeSaved;
    private final int preservedFloatBytes;

    /**
     * Describes a register file.
     *
     * @param integers the allocatable integer registers, the most preferred first
     * @param floats the same for the floating-point bank
     * @param preservedFloatBytes how much of a callee-saved floating-point register survives a call
     */
    public RegisterFile(int[] integers, int[] floats, long calleeSaved, int preservedFloatBytes) {
        this.integers = integers.clone();
        this.floats = floats.clone();
        this.allocatable = Register.mask(integers) | Register.mask(floats);
        this.calleeSaved = calleeSaved;
        this.preservedFloatBytes = preservedFloatBytes;
    }

    /** This file with some registers reserved. */
    public RegisterFile without(long reserved) {
        return new RegisterFile(except(integers, reserved), except(floats, reserved), calleeSaved, preservedFloatBytes);
    }

    private static int[] except(int[] order, long reserved) {
        return Arrays.stream(order)
                .filter(register -> (reserved >>> register & 1) == 0)
                .toArray();
    }

    /** The allocatable registers of a bank, the most preferred first, in an array of the caller's own. */
    public int[] allocationOrder(Bank bank) {
        return (bank == Bank.INTEGER ? integers : floats).clone();
    }

    public int supply(Bank bank) {
        return Long.bitCount(allocatable & bank.mask());
    }

    public long allocatable() {
        return allocatable;
    }

    /** The registers whose first use costs a save and a restore. Frame layout finds out which ones were written. */
    public long calleeSaved() {
        return calleeSaved;
    }

    /** What an ordinary call clobbers. */
    public long callerSaved() {
        return allocatable & ~calleeSaved;
    }

    /** A floating-point value wider than this survives a call in no register, whatever the call's clobbers say. */
    public int preservedFloatBytes() {
        return preservedFloatBytes;
    }
}
