package dev.weft.internal.backend.x86_64;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.CallingConvention;
import dev.weft.internal.backend.target.RegisterFile;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The registers of x86-64, numbered as the hardware numbers them, and the calling convention's use of them. */
final class X86Registers {
    static final int RAX = 0;
    static final int RCX = 1;
    static final int RDX = 2;
    static final int RBX = 3;
    static final int RSP = 4;
    static final int RBP = 5;
    static final int RSI = 6;
    static final int RDI = 7;
    static final int R11 = 11;

    private static final int COUNT = 16;

    /** RCX comes late among the scratch registers, since shifts want it; RBP and R13 make addresses longer. */
    static final RegisterFile ALL = new RegisterFile(
            new int[] {RAX, RDX, RSI, RDI, RCX, 8, 9, 10, R11, RBX, RBP, 14, 15, 12, 13},
            floats(COUNT).stream().mapToInt(Integer::intValue).toArray(),
            Register.mask(RBX, RBP, 12, 13, 14, 15),
            0);

    static final RegisterFile WITH_FRAME_POINTER = ALL.without(Register.mask(RBP));

    static final CallingConvention CONVENTION = new CallingConvention(
            List.of(RDI, RSI, RDX, RCX, 8, 9), floats(8), List.of(RAX, RDX), floats(2), Register.NONE, 32, true);

    private static final List<String> WORDS = List.of("ax", "cx", "dx", "bx", "sp", "bp", "si", "di");

    /** By the logarithm of the width, and register. */
    private static final String[][] NAMES = new String[7][Register.FIRST_VIRTUAL];

    static {
        for (int number = 0; number < COUNT; number++) {
            boolean classic = number < WORDS.size();
            String word = classic ? WORDS.get(number) : "r" + number;
            NAMES[0][number] = classic ? word.replace("x", "") + "l" : word + "b";
            NAMES[1][number] = classic ? word : word + "w";
            NAMES[2][number] = classic ? "e" + word : word + "d";
            NAMES[3][number] = classic ? "r" + word : word;
            for (int size = 0; size < NAMES.length; size++) {
                NAMES[size][Register.physical(Bank.FLOAT, number)] =
                        (size == 6 ? "zmm" : size == 5 ? "ymm" : "xmm") + number;
            }
        }
    }

    private X86Registers() {}

    private static List<Integer> floats(int count) {
        List<Integer> registers = new ArrayList<>();
        for (int number = 0; number < count; number++) {
            registers.add(Register.physical(Bank.FLOAT, number));
        }
        return List.copyOf(registers);
    }

    /** A register's name at a width in bytes, without the percent sign. */
    static String name(int register, int width) {
        int size = Integer.numberOfTrailingZeros(width);
        return NAMES[Math.min(size, Register.bank(register) == Bank.INTEGER ? 3 : 6)][register];
    }

    /** The register that has this name at any width, or NONE. */
    static int named(String name) {
        String bare = name.replaceFirst("^%", "").replaceFirst("^([a-d])h$", "$1l");
        for (String[] names : NAMES) {
            int register = Arrays.asList(names).indexOf(bare);
            if (register >= 0) {
                return register;
            }
        }
        return Register.NONE;
    }
}
