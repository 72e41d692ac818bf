package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/**
 * Checks that a reordered run of instructions does what the original did. It builds no graph: it looks at every pair
 * that changed places, and demands that neither writes a register, a flag or a byte that the other reads or
 * writes.
 */
final class OrderChecker {
    private OrderChecker() {}

    static void check(
            List<MachineInstruction> before,
            List<MachineInstruction> after,
            BiPredicate<MachineInstruction, MachineInstruction> mayOverlap) {
        int[] place = before.stream().mapToInt(after::indexOf).toArray();
        if (before.size() != after.size() || Arrays.stream(place).anyMatch(index -> index < 0)) {
            throw new IllegalStateException("wrong schedule: instructions were lost or added");
        }
        for (int first = 0; first < place.length; first++) {
            for (int second = first + 1; second < place.length; second++) {
                if (place[first] > place[second] && !commute(before.subList(first, second + 1), mayOverlap)) {
                    throw new IllegalStateException(
                            "wrong schedule: " + before.get(second) + " passed " + before.get(first));
                }
            }
        }
    }

    /** Whether the two ends of a stretch of instructions may change places. */
    private static boolean commute(
            List<MachineInstruction> stretch, BiPredicate<MachineInstruction, MachineInstruction> mayOverlap) {
        MachineInstruction one = stretch.get(0);
        MachineInstruction other = stretch.get(stretch.size() - 1);
        if (one.isBarrier() || other.isBarrier() || other.is(Trait.TERMINATOR)) {
            return false;
        }
        if (disturbs(one, other) || disturbs(other, one)) {
            return false;
        }
        if (!touchesMemory(one) || !touchesMemory(other)) {
            return true;
        }
        if (one.isOrdered() || other.isOrdered()) {
            return false;
        }
        return !(one.writesMemory() || other.writesMemory()) || areNeighbours(stretch) || !mayOverlap.test(one, other);
    }

    private static boolean touchesMemory(MachineInstruction instruction) {
        return (instruction.readsMemory() || instruction.writesMemory()) && !instruction.isInvariant();
    }

    private static boolean disturbs(MachineInstruction writer, MachineInstruction other) {
        boolean named = Stream.concat(Arrays.stream(other.uses()), Arrays.stream(other.defs()))
                .anyMatch(operand -> writes(writer, operand.register()));
        boolean flags = writer.is(Trait.SETS_FLAGS) && (other.is(Trait.SETS_FLAGS) || other.is(Trait.READS_FLAGS));
        return named || flags || (destroyed(writer) & destroyed(other)) != 0;
    }

    private static long destroyed(MachineInstruction instruction) {
        return instruction.clobbers() | instruction.earlyClobbers();
    }

    private static boolean writes(MachineInstruction instruction, int register) {
        return Arrays.stream(instruction.defs()).anyMatch(def -> def.register() == register)
                || (!Register.isVirtual(register) && (destroyed(instruction) & Register.mask(register)) != 0);
    }

    /** Whether the ends access different bytes at constant offsets from one unchanged register. */
    private static boolean areNeighbours(List<MachineInstruction> stretch) {
        MachineInstruction one = stretch.get(0);
        MachineInstruction other = stretch.get(stretch.size() - 1);
        Address first = Objects.requireNonNull(one.address());
        Address second = Objects.requireNonNull(other.address());
        if (!first.withOffset(0).equals(Address.based(0))
                || !second.withOffset(0).equals(Address.based(0))) {
            return false;
        }
        int base = one.useRegister(one.baseUse());
        long gap = second.offset() - first.offset();
        return base == other.useRegister(other.baseUse())
                && stretch.stream().limit(stretch.size() - 1).noneMatch(between -> writes(between, base))
                && (gap >= one.accessBytes() || -gap >= other.accessBytes());
    }
}
