package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.select.AssemblyConstraints;
import org.jspecify.annotations.Nullable;

/** The constraint letters and register names of RISC-V inline assembly. */
final class RiscvConstraints implements AssemblyConstraints {
    @Override
    public @Nullable Bank bank(char letter) {
        return letter == 'f' ? Bank.FLOAT : null;
    }

    @Override
    public boolean allowsConstant(char letter, long value) {
        return switch (letter) {
            case 'I' -> Riscv.isImmediate(value);
            case 'J' -> value == 0;
            case 'K' -> value >= 0 && value < 32;
            default -> false;
        };
    }

    @Override
    public int registerNamed(String name) {
        return RiscvRegisters.named(name);
    }
}
