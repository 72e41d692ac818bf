package dev.weft.internal.backend.riscv64;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.CallingConvention;
import dev.weft.internal.backend.target.RegisterFile;
import java.util.Arrays;
import java.util.List;

/** The registers of RV64, numbered as the hardware numbers them, and the calling convention's use of them. */
final class RiscvRegisters {
    static final int ZERO = 0;
    static final int RA = 1;
    static final int SP = 2;
    static final int T1 = 6;
    static final int S0 = 8;
    static final int A0 = 10;

    /** T6 is never allocated: it serves large offsets, far jumps and prologues. */
    static final int SCRATCH = 31;

    private static final List<String> NAMES = List.of(("zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7"
                    + " s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6"
                    + " ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7"
                    + " fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11")
            .split(" "));

    private static final String SAVED = "s0 s1 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11";
    private static final String SAVED_FLOATS = SAVED.replace("s", "fs");

    /** The registers that compressed instructions can name come first. */
    static final RegisterFile ALL = new RegisterFile(
            array("a5 a4 a3 a2 a1 a0 a6 a7 t0 t1 t2 t3 t4 t5 " + SAVED),
            array("fa5 fa4 fa3 fa2 fa1 fa0 fa6 fa7 ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 ft8 ft9 ft10 ft11 " + SAVED_FLOATS),
            Register.mask(array(SAVED + " " + SAVED_FLOATS)),
            Long.BYTES);

    static final RegisterFile WITH_FRAME_POINTER = ALL.without(Register.mask(S0));

    static final CallingConvention CONVENTION = new CallingConvention(
            list("a0 a1 a2 a3 a4 a5 a6 a7"),
            list("fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7"),
            list("a0 a1"),
            list("fa0 fa1"),
            Register.NONE,
            Long.SIZE,
            false);

    private RiscvRegisters() {}

    private static List<Integer> list(String names) {
        return Arrays.stream(names.split(" ")).map(NAMES::indexOf).toList();
    }

    private static int[] array(String names) {
        return list(names).stream().mapToInt(Integer::intValue).toArray();
    }

    static String name(int register) {
        return NAMES.get(register);
    }

    /** The register with a name of the ABI or of the hardware, or NONE. */
    static int named(String name) {
        if (name.matches("[xf]([12]?[0-9]|3[01])")) {
            return Register.physical(
                    name.startsWith("x") ? Bank.INTEGER : Bank.FLOAT, Integer.parseInt(name.substring(1)));
        }
        return name.equals("fp") ? S0 : NAMES.indexOf(name);
    }
}
