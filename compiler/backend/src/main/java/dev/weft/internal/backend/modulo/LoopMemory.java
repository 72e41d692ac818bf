package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.schedule.MemoryOrder;
import dev.weft.internal.ir.analysis.Dependences.Distances;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * At which distances in iterations the accesses of a counted loop meet. Two accesses whose addresses differ by a constant
 * and move by a constant get the exact answer. So do those through a pointer with a variable step, since a guard will
 * check that it is long enough to part the iterations. For others the IR's dependence analysis is asked.
 */
final class LoopMemory {
    /** An address as {@code shape + offset + step * iteration}. Equal shapes have equal values. */
    record Stream(List<Object> shape, long offset, long step) {}

    /** A pointer's variable step, and the bytes that it must pass over. */
    record Stride(int step, long span) {}

    private final CountedLoop loop;
    private final Map<Integer, Stride> strides = new TreeMap<>();
    private final MemoryOrder order;

    LoopMemory(CountedLoop loop, MemoryOrder order) {
        this.loop = loop;
        this.order = order;
        loop.block().phis().forEach(phi -> findStride(phi.defRegister(0)));
    }

    private void findStride(int pointer) {
        List<MachineInstruction> accesses = loop.work().stream()
                .filter(access -> MemoryOrder.isAccess(access) && baseOf(access) == pointer)
                .toList();
        Progression moves =
                accesses.stream().anyMatch(MachineInstruction::writesMemory) ? loop.progression(pointer) : null;
        if (moves != null && moves.step() != Register.NONE && moves.bits() == Long.SIZE) {
            long low = accesses.stream().mapToLong(LoopMemory::start).min().orElseThrow();
            long high = accesses.stream().mapToLong(LoopMemory::end).max().orElseThrow();
            strides.put(pointer, new Stride(moves.step(), high - low));
        }
    }

    /** The register of an address that is no more than a register and an offset, or none. */
    private static int baseOf(MachineInstruction access) {
        Address address = access.address();
        return address != null && address.withOffset(0).equals(Address.based(0))
                ? access.useRegister(access.baseUse())
                : Register.NONE;
    }

    private static long start(MachineInstruction access) {
        return Objects.requireNonNull(access.address()).offset();
    }

    private static long end(MachineInstruction access) {
        return start(access) + access.accessBytes();
    }

    /** What must be checked before the loop for {@link #overlap} to be right. */
    Collection<Stride> strides() {
        return strides.values();
    }

    @Nullable
    Stream stream(MachineInstruction access) {
        Address address = access.address();
        if (address == null || address.mode() != Address.Mode.PLAIN) {
            return null;
        }
        List<Object> shape = new ArrayList<>(List.of(address.withOffset(0)));
        long offset = address.offset();
        long step = 0;
        for (int use = access.valueUseCount(); use < access.uses().length; use++) {
            int register = access.useRegister(use);
            Affine affine = loop.inductions().affine(register);
            if (affine != null && affine.induction().width() == Long.BYTES) {
                shape.add(affine.induction());
                offset += affine.offset() * scale(access, use);
                step += affine.induction().step() * scale(access, use);
            } else if (loop.varies(register)) {
                return null;
            } else {
                shape.add(register);
            }
        }
        return new Stream(shape, offset, step);
    }

    /** What an address multiplies one of its registers by. */
    static long scale(MachineInstruction access, int use) {
        return use == access.indexUse()
                ? 1L << Objects.requireNonNull(access.address()).shift()
                : 1;
    }

    /** The d for which {@code first} in some iteration i may touch a byte that {@code second} does in i + d. */
    Distances overlap(MachineInstruction first, MachineInstruction second) {
        if (baseOf(first) == baseOf(second) && strides.containsKey(baseOf(first))) {
            return start(first) < end(second) && start(second) < end(first) ? new Distances(0, 0) : Distances.NONE;
        }
        Stream one = stream(first);
        Stream other = stream(second);
        if (one == null || other == null || !one.shape().equals(other.shape())) {
            return order.distances(loop.block(), first, second);
        }
        // They overlap when step * d lies in [low, high].
        long low = one.offset() - other.offset() - second.accessBytes() + 1;
        long high = one.offset() - other.offset() + first.accessBytes() - 1;
        long step = one.step();
        if (step == 0) {
            return low <= 0 && high >= 0 ? Distances.UNKNOWN : Distances.NONE;
        }
        return new Distances(-Math.floorDiv(step > 0 ? -low : -high, step), Math.floorDiv(step > 0 ? high : low, step));
    }

    /** Whether the two are ordered only because nothing is known of their addresses. */
    boolean isGuess(MachineInstruction first, MachineInstruction second) {
        Stream one = stream(first);
        Stream other = stream(second);
        boolean related = one != null && other != null && one.shape().equals(other.shape());
        return !related && overlap(first, second).equals(Distances.UNKNOWN);
    }
}
