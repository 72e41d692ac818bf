package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.schedule.MemoryOrder;
import dev.weft.internal.ir.analysis.Dependences.Distances;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * At which distances in iterations the accesses of a counted loop meet. Two accesses whose addresses differ by a constant
 * and move by a constant get the exact answer. For others the IR's dependence analysis is asked.
 */
final class LoopMemory {
    /** An address as {@code shape + offset + step * iteration}. Equal shapes have equal values. */
    record Stream(List<Object> shape, long offset, long step) {}

    private final CountedLoop loop;
    private final MemoryOrder order;

    LoopMemory(CountedLoop loop, MemoryOrder order) {
        this.loop = loop;
        this.order = order;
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
