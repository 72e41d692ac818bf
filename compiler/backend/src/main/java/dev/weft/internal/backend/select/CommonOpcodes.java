package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.Opcode;

/**
 * A target's instructions for what is selected in the same way everywhere.
 *
 * @param jump goes to the address in use 0
 * @param trap stops the program
 */
public record CommonOpcodes(Calls calls, Stack stack, ThreadLocals threadLocals, Opcode jump, Opcode trap) {
    /** An instruction that goes to its symbol, and the one that goes to use 0 instead. */
    public record Call(Opcode direct, Opcode indirect) {}

    /**
     * The ways into and out of a function.
     *
     * @param tailTarget a register that epilogues leave alone
     * @param linkage what follows the name of a callee that may be in another shared object
     * @param floatCount the register that tells a variadic callee how many floats it is passed, or NONE
     * @param landingPad what branch protection wants where a call returns a second time, or empty
     */
    public record Calls(
            Call call,
            Call tailCall,
            Opcode leave,
            int tailTarget,
            String linkage,
            int floatCount,
            String landingPad) {}

    /**
     * The instructions that know of the stack. The first three are barriers.
     *
     * @param probe sets the stack pointer as {@code write} does, and touches each page on the way down
     */
    public record Stack(Opcode read, Opcode write, Opcode probe, Opcode frameAddress, Opcode returnAddress) {}

    /**
     * The address of a thread-local variable, by the models of Drepper's "ELF Handling For Thread-Local Storage".
     *
     * @param dynamic a call, which leaves the address in {@code result} and destroys {@code clobbers}
     */
    public record ThreadLocals(Opcode localExec, Opcode initialExec, Opcode dynamic, int result, long clobbers) {}
}
