package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.AssemblyConstraints;
import org.jspecify.annotations.Nullable;

/** The constraint letters and register names of x86 inline assembly. */
final class X86Constraints implements AssemblyConstraints {
    private static final String FIXED_LETTERS = "acdb  SD";

    /** A class of few registers is met by one member of it. */
    private static final int ONE_WITH_A_HIGH_BYTE = X86Registers.RBX;

    @Override
    public @Nullable Bank bank(char letter) {
        return "qlR".indexOf(letter) >= 0 ? Bank.INTEGER : "xv".indexOf(letter) >= 0 ? Bank.FLOAT : null;
    }

    @Override
    public int fixedRegister(char letter) {
        return switch (letter) {
            case ' ' -> Register.NONE;
            case 'A' -> X86Registers.RAX;
            case 'Q' -> ONE_WITH_A_HIGH_BYTE;
            default -> FIXED_LETTERS.indexOf(letter);
        };
    }

    @Override
    public boolean allowsConstant(char letter, long value) {
        return switch (letter) {
            case 'I' -> value >= 0 && value < 32;
            case 'J' -> value >= 0 && value < 64;
            case 'K' -> value == (byte) value;
            case 'L' -> value == 0xFF || value == 0xFFFF || value == 0xFFFF_FFFFL;
            case 'M' -> value >= 0 && value < 4;
            case 'N' -> value >= 0 && value < 256;
            case 'O' -> value >= 0 && value < 128;
            case 'e' -> X86.isImmediate(value);
            case 'Z' -> value >>> Integer.SIZE == 0;
            default -> false;
        };
    }

    @Override
    public int registerNamed(String name) {
        return X86Registers.named(name);
    }

    @Override
    public boolean isUnmanaged(String name) {
        return name.matches("%?(st(\\([0-7]\\))?|(mm|k)[0-7]|flags|fpsr|dirflag)");
    }

    @Override
    public @Nullable String readFlag(String condition, int number) {
        return condition.matches("n?(a|ae|b|be|c|e|g|ge|l|le|o|p|s|z)")
                ? "set" + condition + " %b" + number + "\n\tmovzbl %b" + number + ", %k" + number
                : null;
    }
}
