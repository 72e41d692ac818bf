package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Dependences;
import dev.weft.internal.ir.analysis.Dependences.Distances;
import dev.weft.internal.ir.analysis.Induction;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Which memory accesses must keep their order, by their addresses and by the IR's alias analysis. */
public final class MemoryOrder {
    private final Map<Loop, Dependences> dependences = new HashMap<>();
    private @Nullable Aliasing aliasing;
    private @Nullable LoopForest loops;

    public static boolean isAccess(MachineInstruction instruction) {
        return instruction.writesMemory()
                || instruction.isOrdered()
                || (instruction.readsMemory() && !instruction.isInvariant());
    }

    /** A load takes a cycle to see a store; other accesses need only stay in order. */
    public static int latency(MachineInstruction earlier, MachineInstruction later) {
        return earlier.writesMemory() && later.readsMemory() ? 1 : 0;
    }

    /**
     * For two accesses in one execution of a block.
     *
     * @param baseUnchanged whether nothing writes the base register between them, should they have the same
     */
    boolean mustKeepOrder(MachineInstruction earlier, MachineInstruction later, boolean baseUnchanged) {
        if (earlier.isOrdered() || later.isOrdered()) {
            return true;
        }
        if (!earlier.writesMemory() && !later.writesMemory()) {
            return false;
        }
        return !(baseUnchanged && apartFromOneBase(earlier, later)) && mayOverlap(earlier, later);
    }

    /** Whether an access, and another after it, may touch the same byte in one execution of their block. */
    public boolean mayOverlap(MachineInstruction one, MachineInstruction other) {
        if (apartInFrame(one, other)) {
            return false;
        }
        Value first = one.access();
        Value second = other.access();
        if (first == null || second == null || !first.isPlaced() || !second.isPlaced()) {
            return true;
        }
        if (!other.writesMemory() && isHiddenByType(first, second)) {
            return false;
        }
        return first.block().equals(second.block())
                ? aliasing(first).mayOverlap(first, second)
                : aliasing(first).mayEverOverlap(first, second);
    }

    /** The d for which one access of a single-block loop, in iteration i, may touch a byte that another does in i + d. */
    public Distances distances(MachineBlock loop, MachineInstruction one, MachineInstruction other) {
        if (apartInFrame(one, other)) {
            return Distances.NONE;
        }
        Value first = one.access();
        Value second = other.access();
        if (first == null || second == null || !first.isPlaced() || !second.isPlaced()) {
            return Distances.UNKNOWN;
        }
        Block source = first.block();
        // A loop that selection made has other iterations than any in the IR.
        if (!source.equals(loop.source())
                || !source.equals(second.block())
                || !source.successors().contains(source)) {
            return aliasing(first).mayEverOverlap(first, second) ? Distances.UNKNOWN : Distances.NONE;
        }
        Distances found = dependences(first).distances(first, second);
        return found.equals(Distances.UNKNOWN) && !other.writesMemory() && isHiddenByType(first, second)
                ? new Distances(found.least(), 0)
                : found;
    }

    /** C's typing rules can show that a load does not see an earlier store, but not that a store may pass a load. */
    private boolean isHiddenByType(Value earlier, Value later) {
        return earlier.is(Op.STORE)
                && later.is(Op.LOAD)
                && earlier.isPlainAccess()
                && later.isPlainAccess()
                && earlier.access().isDistinctByType(later.access())
                && !aliasing(earlier).mayEverOverlap(Location.of(earlier), Location.of(later))
                && !aliasing(earlier).mayOverlap(Location.of(earlier), Location.of(later));
    }

    private Dependences dependences(Value access) {
        if (loops == null) {
            loops = new LoopForest(access.block().function());
        }
        Loop loop = Objects.requireNonNull(loops.loopOf(access.block()));
        return dependences.computeIfAbsent(loop, key -> new Dependences(loop, new Induction(), aliasing(access)));
    }

    private Aliasing aliasing(Value access) {
        if (aliasing == null) {
            aliasing = new Aliasing(access.block().function());
        }
        return aliasing;
    }

    private static boolean apartInFrame(MachineInstruction one, MachineInstruction other) {
        Address first = Objects.requireNonNull(one.address());
        Address second = Objects.requireNonNull(other.address());
        if (first.slot() == null
                || second.slot() == null
                || first.slot().id() != second.slot().id()) {
            return isSpill(first.slot()) || isSpill(second.slot());
        }
        return first.registerCount() + second.registerCount() == 0 && apartByOffset(one, first, other, second);
    }

    private static boolean isSpill(@Nullable FrameSlot slot) {
        return slot != null && slot.kind() == FrameSlot.Kind.SPILL;
    }

    private static boolean apartFromOneBase(MachineInstruction one, MachineInstruction other) {
        Address first = Objects.requireNonNull(one.address());
        Address second = Objects.requireNonNull(other.address());
        return first.equals(Address.based(first.offset()))
                && second.equals(Address.based(second.offset()))
                && one.useRegister(one.baseUse()) == other.useRegister(other.baseUse())
                && apartByOffset(one, first, other, second);
    }

    private static boolean apartByOffset(
            MachineInstruction one, Address first, MachineInstruction other, Address second) {
        return first.offset() + one.accessBytes() <= second.offset()
                || second.offset() + other.accessBytes() <= first.offset();
    }
}
