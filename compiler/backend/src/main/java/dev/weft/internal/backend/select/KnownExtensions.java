package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Finds out which integer registers are already extended, and removes the extensions that would change nothing.
 *
 * <p>Each register has two numbers: the bits above which it is all zeros, and the bits above which it repeats its sign.
 * They come from the traits of its instruction and from what patterns have stated. Phis and logic take the worst of
 * their operands, starting from the best guess, so that a value which goes round a loop keeps its facts.
 */
public final class KnownExtensions {
    private static final int NOTHING = Long.SIZE;

    /** By register: how many upper bits are stated to be zeros, and how many to be copies of the sign. */
    private byte[] statedZeros = new byte[0];

    private byte[] statedSigns = new byte[0];
    private int[] zeroAbove = {};
    private int[] signAbove = {};

    /** States that a register holds an unsigned number of at most this many bits, and returns the register. */
    public int zeroAbove(int register, int bits) {
        reserve(register + 1);
        statedZeros[register] = (byte) Math.max(statedZeros[register], NOTHING - bits);
        return register;
    }

    /** States that a register holds a signed number of at most this many bits, and returns the register. */
    public int signAbove(int register, int bits) {
        reserve(register + 1);
        statedSigns[register] = (byte) Math.max(statedSigns[register], NOTHING - bits);
        return register;
    }

    private void reserve(int limit) {
        if (limit > statedZeros.length) {
            statedZeros = Arrays.copyOf(statedZeros, 2 * limit);
            statedSigns = Arrays.copyOf(statedSigns, 2 * limit);
        }
    }

    /** The blocks must be in an order where definitions come before their uses, except in phis. */
    void removeNeedless(MachineFunction function, List<MachineBlock> order) {
        solve(function, order);
        int[] replacements = new int[function.registerLimit()];
        Arrays.setAll(replacements, register -> register);
        for (MachineBlock block : order) {
            for (MachineInstruction instruction : block.instructions()) {
                rename(instruction, replacements);
                if (isNeedless(instruction)) {
                    replacements[instruction.defRegister(0)] = instruction.useRegister(0);
                }
            }
        }
        for (MachineBlock block : order) {
            for (MachineInstruction phi : block.phis()) {
                rename(phi, replacements);
            }
        }
    }

    private static void rename(MachineInstruction instruction, int[] replacements) {
        for (Operand use : instruction.uses()) {
            use.setRegister(replacements[use.register()]);
        }
    }

    private boolean isNeedless(MachineInstruction instruction) {
        if (instruction.is(Trait.ZERO_EXTEND)) {
            return zeroAbove[instruction.useRegister(0)] <= instruction.immediate();
        }
        return instruction.is(Trait.SIGN_EXTEND) && signAbove[instruction.useRegister(0)] <= instruction.immediate();
    }

    private void solve(MachineFunction function, List<MachineBlock> order) {
        reserve(function.registerLimit());
        zeroAbove = new int[function.registerLimit()];
        signAbove = new int[function.registerLimit()];
        Arrays.fill(zeroAbove, 0, Register.FIRST_VIRTUAL, NOTHING);
        Arrays.fill(signAbove, 0, Register.FIRST_VIRTUAL, NOTHING);
        List<MachineInstruction> dependent = new ArrayList<>();
        for (MachineBlock block : order) {
            dependent.addAll(block.phis());
            for (MachineInstruction instruction : block.instructions()) {
                if (inherits(instruction) || instruction.is(Trait.ZERO_EXTEND) || instruction.is(Trait.SIGN_EXTEND)) {
                    dependent.add(instruction);
                } else {
                    update(instruction);
                }
            }
        }
        boolean changed = true;
        while (changed) {
            changed = false;
            for (MachineInstruction instruction : dependent) {
                changed |= update(instruction);
            }
        }
    }

    private static boolean inherits(MachineInstruction instruction) {
        return instruction.opcode() == Opcode.PHI
                || (instruction.is(Trait.BITWISE)
                        && (instruction.valueUseCount() >= 2 || instruction.address() == null));
    }

    private boolean update(MachineInstruction instruction) {
        boolean changed = false;
        for (int i = 0; i < instruction.defs().length; i++) {
            int register = instruction.defRegister(i);
            int zero = Math.min(NOTHING - statedZeros[register], i == 0 ? zeroBits(instruction) : NOTHING);
            int sign = Math.min(NOTHING - statedSigns[register], i == 0 ? signBits(instruction) : NOTHING);
            sign = Math.min(sign, zero + 1);
            changed |= zero > zeroAbove[register] || sign > signAbove[register];
            zeroAbove[register] = Math.max(zeroAbove[register], zero);
            signAbove[register] = Math.max(signAbove[register], sign);
        }
        return changed;
    }

    private int zeroBits(MachineInstruction instruction) {
        long immediate = instruction.immediate();
        if (instruction.is(Trait.CONSTANT)) {
            return unsignedBits(immediate);
        }
        if (instruction.is(Trait.ZERO_EXTEND)) {
            return (int) Math.min(immediate, zeroAbove[instruction.useRegister(0)]);
        }
        if (instruction.is(Trait.SIGN_EXTEND)) {
            int source = zeroAbove[instruction.useRegister(0)];
            return source < immediate ? source : NOTHING;
        }
        int inherited = inherits(instruction) ? worst(instruction, zeroAbove, unsignedBits(immediate)) : NOTHING;
        return clearsUpperHalf(instruction) ? Math.min(Integer.SIZE, inherited) : inherited;
    }

    private int signBits(MachineInstruction instruction) {
        long immediate = instruction.immediate();
        if (instruction.is(Trait.CONSTANT)) {
            return signedBits(immediate);
        }
        if (instruction.is(Trait.SIGN_EXTEND)) {
            return (int) Math.min(immediate, signAbove[instruction.useRegister(0)]);
        }
        if (instruction.is(Trait.SIGNS_UPPER_HALF) && instruction.width() == Integer.BYTES) {
            return Integer.SIZE;
        }
        return inherits(instruction) && !clearsUpperHalf(instruction)
                ? worst(instruction, signAbove, signedBits(immediate))
                : NOTHING;
    }

    private static boolean clearsUpperHalf(MachineInstruction instruction) {
        return instruction.is(Trait.CLEARS_UPPER_HALF) && instruction.width() == Integer.BYTES;
    }

    private static int unsignedBits(long value) {
        return NOTHING - Long.numberOfLeadingZeros(value);
    }

    private static int signedBits(long value) {
        return unsignedBits(value < 0 ? ~value : value) + 1;
    }

    private static int worst(MachineInstruction instruction, int[] facts, int ofImmediate) {
        int uses = instruction.uses().length;
        int count = instruction.opcode() == Opcode.PHI ? uses : Math.min(uses, 2);
        int worst = uses == 1 ? ofImmediate : 0;
        for (int i = 0; i < count; i++) {
            worst = Math.max(worst, facts[instruction.useRegister(i)]);
        }
        return worst;
    }
}
