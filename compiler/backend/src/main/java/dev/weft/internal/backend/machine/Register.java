package dev.weft.internal.backend.machine;

/**
 * Registers are plain ints. Numbers 0 to 31 are the physical integer registers, 32 to 63 the physical floating-point
 * ones, so that a set of physical registers is one {@code long}. Virtual registers follow.
 */
public final class Register {
    public static final int NONE = -1;
    public static final int BANK_SIZE = 32;
    public static final int FIRST_VIRTUAL = 64;

    private Register() {}

    public static boolean isVirtual(int register) {
        return register >= FIRST_VIRTUAL;
    }

    /** The physical register that the hardware calls {@code number} in a bank. */
    public static int physical(Bank bank, int number) {
        return bank.ordinal() * BANK_SIZE + number;
    }

    /** The hardware's number for a physical register within its bank. */
    public static int number(int physical) {
        return physical % BANK_SIZE;
    }

    public static Bank bank(int physical) {
        return physical < BANK_SIZE ? Bank.INTEGER : Bank.FLOAT;
    }

    public static long mask(int... physicals) {
        long mask = 0;
        for (int physical : physicals) {
            mask |= 1L << physical;
        }
        return mask;
    }

    /** A name for dumps: {@code r3}, {@code f0} or {@code v70}. */
    public static String name(int register) {
        if (isVirtual(register)) {
            return "v" + register;
        }
        return (bank(register) == Bank.INTEGER ? "r" : "f") + number(register);
    }
}
