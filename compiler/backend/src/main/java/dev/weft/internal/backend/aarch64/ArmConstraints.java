package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.select.AssemblyConstraints;
import org.jspecify.annotations.Nullable;

/** The constraint letters and register names of AArch64 inline assembly. */
final class ArmConstraints implements AssemblyConstraints {
    @Override
    public @Nullable Bank bank(char letter) {
        return letter == 'w' ? Bank.FLOAT : null;
    }

    @Override
    public boolean allowsConstant(char letter, long value) {
        return switch (letter) {
            case 'I' -> value >= 0 && Immediates.isAddend(value);
            case 'J' -> value <= 0 && Immediates.isAddend(value);
            case 'K' -> Immediates.isMask(value, Integer.BYTES);
            case 'L' -> Immediates.isMask(value, Long.BYTES);
            case 'M' -> Immediates.steps(value & 0xFFFF_FFFFL) == 1;
            case 'N' -> Immediates.steps(value) == 1;
            case 'Z' -> value == 0;
            default -> false;
        };
    }

    @Override
    public int registerNamed(String name) {
        return ArmRegisters.named(name);
    }

    @Override
    public @Nullable String readFlag(String condition, int number) {
        return condition.matches("eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le")
                ? "cset %w" + number + ", " + condition
                : null;
    }
}
