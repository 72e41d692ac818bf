package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.select.CallingConvention;
import dev.weft.internal.backend.target.RegisterFile;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The registers, and their roles in AAPCS64.
 *
 * <p>X16 is the scratch register of templates, prologues and far addresses. Since it is never an operand, its number is
 * free to stand for the zero register.
 */
final class ArmRegisters {
    static final int X0 = 0;
    static final int RESULT_ADDRESS = 8;
    static final int ZERO = 16;

    /** A tail call's target: epilogues leave it alone, and landing pads accept it. */
    static final int TAIL_TARGET = 17;

    static final int FRAME_POINTER = 29;
    static final int LINK = 30;
    static final int STACK_POINTER = 31;

    private static final int V0 = Register.BANK_SIZE;
    private static final Pattern NAME = Pattern.compile("([xwrvqdshb])([12]?[0-9]|3[01])");

    static final RegisterFile ALL = new RegisterFile(
            IntStream.range(0, LINK).filter(register -> register != ZERO).toArray(),
            IntStream.concat(IntStream.range(V0, V0 + 8), IntStream.range(0, 24).map(i -> V0 + 8 + (i + 8) % 24))
                    .toArray(),
            Register.mask(IntStream.rangeClosed(19, FRAME_POINTER).toArray())
                    | Register.mask(IntStream.range(V0 + 8, V0 + 16).toArray()),
            Long.BYTES);

    static final RegisterFile WITH_FRAME_POINTER = ALL.without(Register.mask(FRAME_POINTER));

    static final CallingConvention CONVENTION = new CallingConvention(
            eightFrom(X0), eightFrom(V0), eightFrom(X0), eightFrom(V0), RESULT_ADDRESS, Integer.SIZE, true);

    private ArmRegisters() {}

    private static List<Integer> eightFrom(int first) {
        return IntStream.range(first, first + 8).boxed().toList();
    }

    /** The name of a register that holds so many bytes. */
    static String name(int register, int bytes) {
        if (Register.bank(register) == Bank.FLOAT) {
            return scalarLetter(bytes) + Register.number(register);
        }
        String letter = bytes > Integer.BYTES ? "x" : "w";
        return register == STACK_POINTER ? "sp" : letter + (register == ZERO ? "zr" : register);
    }

    static String scalarLetter(int bytes) {
        int log = Integer.numberOfTrailingZeros(bytes);
        return "bhsdq".substring(log, log + 1);
    }

    /** The register that inline assembly calls by a name, or NONE. */
    static int named(String name) {
        Matcher numbered = NAME.matcher(name);
        if (numbered.matches()) {
            Bank bank = "xwr".contains(numbered.group(1)) ? Bank.INTEGER : Bank.FLOAT;
            return Register.physical(bank, Integer.parseInt(numbered.group(2)));
        }
        return switch (name) {
            case "ip0" -> ZERO;
            case "ip1" -> TAIL_TARGET;
            case "fp" -> FRAME_POINTER;
            case "lr" -> LINK;
            case "sp", "wsp" -> STACK_POINTER;
            default -> Register.NONE;
        };
    }
}
