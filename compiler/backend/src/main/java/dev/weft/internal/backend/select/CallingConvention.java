package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Type;
import java.util.ArrayList;
import java.util.List;

/**
 * The registers that the places of a {@link Signature} stand for.
 *
 * @param resultAddress the register for the address of a result in memory; NONE if that is the first argument's
 * @param extensionBits how far a narrow integer with an extension is extended. At 64, the receiver relies on it.
 * @param savesFloatArguments whether variable arguments may come in floating-point registers
 */
public record CallingConvention(
        List<Integer> integerArguments,
        List<Integer> floatArguments,
        List<Integer> integerResults,
        List<Integer> floatResults,
        int resultAddress,
        int extensionBits,
        boolean savesFloatArguments) {

    /** Where a piece travels: in a register or, if that is NONE, at an offset on the stack. */
    record Location(int register, long offset) {
        boolean isRegister() {
            return register != Register.NONE;
        }
    }

    /** The location of each piece, and how much of the registers and of the stack they take. */
    static final class Assignment {
        final List<Location> locations = new ArrayList<>();
        int integers;
        int floats;
        long stackBytes;

        private void toStack(long offset, long size) {
            locations.add(new Location(Register.NONE, offset));
            stackBytes = Math.max(stackBytes, (offset + size + Long.BYTES - 1) & -Long.BYTES);
        }

        private void toRegister(List<Integer> registers, int index) {
            if (index >= registers.size()) {
                throw new InvalidInputException("a signature names a register that the calling convention lacks");
            }
            int register = registers.get(index);
            locations.add(new Location(register, 0));
            if (Register.bank(register) == Bank.INTEGER) {
                integers = Math.max(integers, index + 1);
            } else {
                floats = Math.max(floats, index + 1);
            }
        }
    }

    Assignment parameters(Signature signature) {
        return assign(signature.parameters(), integerArguments, floatArguments);
    }

    /** A result that is in no register is on the x87 stack. */
    Assignment results(Signature signature) {
        return assign(signature.results(), integerResults, floatResults);
    }

    private Assignment assign(List<Signature.Piece> pieces, List<Integer> integers, List<Integer> floats) {
        Assignment all = new Assignment();
        for (Signature.Piece piece : pieces) {
            Type type = piece.type();
            switch (piece.place()) {
                case GENERAL -> all.toRegister(integers, piece.index());
                case FLOATING -> all.toRegister(floats, piece.index());
                case STACK -> all.toStack(piece.index(), type.bytes());
                case STACK_COPY -> all.toStack(piece.index(), piece.size());
                case RESULT_ADDRESS -> {
                    if (resultAddress == Register.NONE) {
                        all.toRegister(integers, 0);
                    } else {
                        all.locations.add(new Location(resultAddress, 0));
                    }
                }
                case NEXT -> {
                    if (type.isGeneral() && all.integers < integers.size()) {
                        all.toRegister(integers, all.integers);
                    } else if (!type.isGeneral() && type != Type.F80 && all.floats < floats.size()) {
                        all.toRegister(floats, all.floats);
                    } else {
                        all.toStack((all.stackBytes + type.bytes() - 1) & -type.bytes(), type.bytes());
                    }
                }
            }
        }
        return all;
    }
}
