package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A register of a single-block loop whose low bits change by the same amount in every iteration. It is more general than
 * an {@linkplain Inductions induction variable}: the step may be an invariant register, and the counter may be narrow.
 *
 * @param chain the instructions that make the register from the phi, in order
 * @param bits how many low bits of the register follow the progression
 * @param step what is added, or {@link Register#NONE} for {@code constantStep}
 * @param subtracts whether the step register is subtracted instead
 */
record Progression(
        MachineInstruction phi,
        List<MachineInstruction> chain,
        int bits,
        int step,
        boolean subtracts,
        long constantStep) {
    /** Null if the register is no progression. */
    static @Nullable Progression of(MachineBlock block, IntPredicate varies, int register) {
        Map<Integer, MachineInstruction> writers = new HashMap<>();
        for (MachineInstruction instruction : Definitions.contents(block)) {
            if (instruction.defs().length == 1) {
                writers.put(instruction.defRegister(0), instruction);
            }
        }
        List<MachineInstruction> chain = pathFromPhi(writers, varies, register);
        if (chain.isEmpty()) {
            return null;
        }
        MachineInstruction phi = chain.remove(0);
        List<MachineInstruction> round = pathFromPhi(writers, varies, phi.useRegister(block.predecessorIndex(block)));
        if (round.isEmpty() || round.remove(0) != phi) {
            return null;
        }
        int bits = Stream.concat(chain.stream(), round.stream())
                .mapToInt(Progression::bitsKept)
                .reduce(Long.SIZE, Math::min);
        List<MachineInstruction> sums =
                round.stream().filter(Progression::isSum).toList();
        long constant = round.stream()
                .filter(Inductions::addsConstant)
                .mapToLong(MachineInstruction::immediate)
                .sum();
        if (sums.size() + (constant == 0 ? 0 : 1) != 1) {
            return null;
        }
        if (sums.isEmpty()) {
            int unused = Long.SIZE - bits;
            return new Progression(phi, chain, bits, Register.NONE, false, constant << unused >> unused);
        }
        MachineInstruction sum = sums.get(0);
        int step = sum.useRegister(varies.test(sum.useRegister(0)) ? 1 : 0);
        return new Progression(phi, chain, bits, step, sum.is(Trait.SUBTRACT), 0);
    }

    /** The phi, and then each link up to the register; empty if there is no such path. */
    private static List<MachineInstruction> pathFromPhi(
            Map<Integer, MachineInstruction> writers, IntPredicate varies, int register) {
        List<MachineInstruction> path = new ArrayList<>();
        for (MachineInstruction link = writers.get(register); link != null; link = writers.get(source(link, varies))) {
            path.add(0, link);
            if (link.opcode() == Opcode.PHI) {
                return path;
            }
        }
        return new ArrayList<>();
    }

    /** The varying register whose low bits an instruction passes on, give or take an invariant; or none. */
    private static int source(MachineInstruction link, IntPredicate varies) {
        if (Inductions.addsConstant(link) || isExtension(link)) {
            return link.useRegister(0);
        }
        if (!isSum(link) || varies.test(link.useRegister(0)) == varies.test(link.useRegister(1))) {
            return Register.NONE;
        }
        if (varies.test(link.useRegister(0))) {
            return link.useRegister(0);
        }
        return link.is(Trait.ADD) ? link.useRegister(1) : Register.NONE;
    }

    private static boolean isSum(MachineInstruction link) {
        return (link.is(Trait.ADD) || link.is(Trait.SUBTRACT))
                && link.address() == null
                && link.uses().length == 2
                && Arrays.stream(link.uses()).allMatch(Operand::isVirtual);
    }

    static boolean isExtension(MachineInstruction link) {
        return (link.is(Trait.ZERO_EXTEND) || link.is(Trait.SIGN_EXTEND))
                && link.address() == null
                && link.immediate() >= Byte.SIZE;
    }

    private static int bitsKept(MachineInstruction link) {
        if (link.opcode() == Opcode.COPY) {
            return Long.SIZE;
        }
        return isExtension(link) ? (int) link.immediate() : link.width() * Byte.SIZE;
    }
}
