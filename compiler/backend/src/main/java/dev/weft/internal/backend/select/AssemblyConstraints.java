package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;
import org.jspecify.annotations.Nullable;

/** What the letters and register names of inline assembly mean on a target. */
public interface AssemblyConstraints {
    /** The bank in which a letter allows any register, or null. */
    @Nullable
    Bank bank(char letter);

    /** The one register that a letter stands for, or NONE. */
    default int fixedRegister(char letter) {
        return Register.NONE;
    }

    /** Whether a letter of the target's own allows this constant. */
    boolean allowsConstant(char letter, long value);

    /** The register with a name, or NONE. */
    int registerNamed(String name);

    /** Whether a name stands for state that the allocator does not manage, such as the flags. */
    default boolean isUnmanaged(String name) {
        return false;
    }

    /** For a flag output such as {@code =@ccz}: text that turns the condition into operand {@code number}, or null. */
    default @Nullable String readFlag(String condition, int number) {
        return null;
    }
}
