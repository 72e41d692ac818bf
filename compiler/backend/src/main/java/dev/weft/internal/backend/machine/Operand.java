package dev.weft.internal.backend.machine;

/**
 * A register that an instruction reads or writes, with the constraints that the allocator must meet. The allocator
 * overwrites {@link #register()} with a physical one. Before that, the only physical registers in operands are reserved
 * ones (stack, frame and thread pointers, the zero register), which the allocator leaves alone.
 */
public final class Operand {
    private int register;
    private int fixed = Register.NONE;
    private int tiedUse = -1;
    private boolean early;

    public Operand(int register) {
        this.register = register;
    }

    public int register() {
        return register;
    }

    public void setRegister(int newRegister) {
        register = newRegister;
    }

    public boolean isVirtual() {
        return Register.isVirtual(register);
    }

    /** The physical register that this operand must be in, or {@link Register#NONE}. */
    public int fixed() {
        return fixed;
    }

    /** For a definition: the index of the use whose register it overwrites, or -1. */
    public int tiedUse() {
        return tiedUse;
    }

    /** For a definition: it is written before all uses are read, so it shares a register with none but its tied use. */
    public boolean isEarly() {
        return early;
    }

    public Operand fixTo(int physical) {
        fixed = physical;
        return this;
    }

    public Operand tieTo(int useIndex) {
        tiedUse = useIndex;
        return this;
    }

    public Operand early() {
        early = true;
        return this;
    }

    public Operand copy() {
        Operand copy = new Operand(register).fixTo(fixed).tieTo(tiedUse);
        copy.early = early;
        return copy;
    }

    @Override
    public String toString() {
        return Register.name(register)
                + (fixed == Register.NONE ? "" : ":" + Register.name(fixed))
                + (tiedUse < 0 ? "" : ":u" + tiedUse)
                + (early ? "!" : "");
    }
}
