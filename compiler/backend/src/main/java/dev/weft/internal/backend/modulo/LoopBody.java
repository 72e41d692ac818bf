package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.schedule.MemoryOrder;
import dev.weft.internal.backend.schedule.Splitting;
import dev.weft.internal.backend.target.Target;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.analysis.Dependences.Distances;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One iteration of a counted loop, as the <em>operations</em> that the pipeliner schedules.
 *
 * <p>Affine registers have no operation where they are <em>folded</em>: an address reads the induction variable's one
 * register, and its offset makes up the difference. For any other use an operation adds the difference. The remaining
 * phis are <em>carried</em> registers, which name another register's value in an earlier iteration; so are the loads
 * that {@link LoadReuse} replaces.
 */
final class LoopBody {
    /** Stands for the addition that yields an affine register. */
    static final Opcode AFFINE = Opcode.of("affine", Classes.INT_ALU);

    /**
     * A register that holds what {@code source} did {@code distance} iterations before.
     *
     * @param initial the phi or load that gives its value in the iterations before there is one
     */
    record Carried(int source, int distance, MachineInstruction initial) {}

    /** A definition of an operation, so many iterations back. */
    record Producer(int operation, int def, int distance) {}

    /** Two accesses, at least one a store, and the distances, none negative, at which the second must come later. */
    record Conflict(int first, int second, long least, long most) {}

    private final MachineFunction function;
    private final CountedLoop loop;
    private final LoopMemory memory;
    private final Target target;
    private final List<MachineInstruction> operations = new ArrayList<>();
    /** By operation: a bit for each folded use. */
    private final IntList foldedUses = new IntList();

    private final Map<Integer, Carried> carried = new HashMap<>();
    private final Map<Integer, Producer> producers = new HashMap<>();
    private final List<Conflict> conflicts = new ArrayList<>();

    /** Makes the body in which the given loads, by their registers, are replaced. */
    LoopBody(
            MachineFunction function,
            Target target,
            CountedLoop loop,
            LoopMemory memory,
            Map<Integer, Carried> reused) {
        this.function = function;
        this.loop = loop;
        this.memory = memory;
        this.target = target;
        carried.putAll(reused);
        for (MachineInstruction phi : loop.block().phis()) {
            if (affine(phi.defRegister(0)) == null) {
                int next = phi.useRegister(1 - loop.entryIndex());
                carried.put(phi.defRegister(0), new Carried(next, 1, phi));
                materialize(next);
            }
        }
        for (MachineInstruction instruction : loop.work()) {
            if (instruction.defs().length != 1 || !reused.containsKey(instruction.defRegister(0))) {
                Splitting.steps(function, instruction).forEach(this::add);
            }
        }
        findConflicts();
    }

    private void add(MachineInstruction original) {
        MachineInstruction operation = original.copy();
        int folded = 0;
        for (int use = 0; use < operation.uses().length; use++) {
            if (canFold(operation, use)) {
                folded |= 1 << use;
            } else {
                materialize(operation.useRegister(use));
            }
        }
        // An operation that overwrites what is still needed takes a copy each time, which has to be scheduled too.
        for (Operand def : operation.defs()) {
            Operand tied = def.tiedUse() < 0 ? null : operation.uses()[def.tiedUse()];
            if (tied != null
                    && tied.isVirtual()
                    && !operation.is(Trait.COMMUTATIVE)
                    && outlives(tied.register(), original)) {
                int source = tied.register();
                tied.setRegister(function.newRegisterLike(source));
                MachineInstruction move =
                        target.move(function.bank(source), function.width(source), tied.register(), source);
                append(move.position(operation.position()), 0);
            }
        }
        append(operation, folded);
    }

    /** Whether the register is invariant, or a later reader overwrites it too, or depends on the writer's result. */
    private boolean outlives(int register, MachineInstruction writer) {
        BitSet derived = new BitSet();
        Arrays.stream(writer.defs()).forEach(def -> derived.set(def.register()));
        List<MachineInstruction> work = loop.work();
        for (MachineInstruction later : work.subList(work.indexOf(writer) + 1, work.size())) {
            boolean depends = Arrays.stream(later.uses()).anyMatch(use -> derived.get(use.register()));
            if (depends && Arrays.stream(later.uses()).anyMatch(use -> use.register() == register)) {
                return true;
            }
            for (Operand def : later.defs()) {
                if (def.tiedUse() >= 0
                        && later.useRegister(def.tiedUse()) == register
                        && !later.is(Trait.COMMUTATIVE)) {
                    return true;
                }
                derived.set(def.register(), depends);
            }
        }
        return !loop.varies(register);
    }

    private boolean canFold(MachineInstruction operation, int use) {
        Affine affine = affine(operation.useRegister(use));
        Address address = operation.address();
        if (affine == null || address == null || use < operation.valueUseCount()) {
            return false;
        }
        long ahead = affine.offset() + Math.abs(affine.induction().step());
        return address.mode() == Address.Mode.PLAIN
                && affine.induction().width() == Long.BYTES
                && target.isLegalOffset(operation, address.offset() + ahead * LoopMemory.scale(operation, use));
    }

    private void materialize(int register) {
        Affine affine = affine(register);
        if (affine != null && !producers.containsKey(register)) {
            Position position = loop.block().terminator().position();
            append(
                    new MachineInstruction(AFFINE, affine.induction().width())
                            .def(register)
                            .position(position),
                    0);
        }
    }

    private void append(MachineInstruction operation, int folded) {
        for (int def = 0; def < operation.defs().length; def++) {
            producers.put(operation.defRegister(def), new Producer(operations.size(), def, 0));
        }
        operations.add(operation);
        foldedUses.add(folded);
    }

    private void findConflicts() {
        int[] accesses = IntStream.range(0, size())
                .filter(i -> MemoryOrder.isAccess(operation(i)))
                .toArray();
        for (int first : accesses) {
            for (int second : accesses) {
                if (operation(first).writesMemory() || operation(second).writesMemory()) {
                    Distances overlap = memory.overlap(operation(first), operation(second));
                    long least = Math.max(overlap.least(), first < second ? 0 : 1);
                    if (least <= overlap.most()) {
                        conflicts.add(new Conflict(first, second, least, overlap.most()));
                    }
                }
            }
        }
    }

    MachineFunction function() {
        return function;
    }

    Target target() {
        return target;
    }

    CountedLoop loop() {
        return loop;
    }

    LoopMemory memory() {
        return memory;
    }

    int size() {
        return operations.size();
    }

    MachineInstruction operation(int index) {
        return operations.get(index);
    }

    boolean isFolded(int operation, int use) {
        return use < Integer.SIZE && (foldedUses.get(operation) >>> use & 1) != 0;
    }

    List<Conflict> conflicts() {
        return conflicts;
    }

    @Nullable
    Affine affine(int register) {
        return loop.inductions().affine(register);
    }

    @Nullable
    Carried carried(int register) {
        return carried.get(register);
    }

    int reusedLoads() {
        return (int) carried.values().stream()
                .filter(each -> each.initial().opcode() != Opcode.PHI)
                .count();
    }

    /** The operation whose result a register holds; null for an invariant, or phis that only pass values round. */
    @Nullable
    Producer producer(int register) {
        int source = register;
        int distance = 0;
        for (int steps = 0; steps < carried.size() && carried.containsKey(source); steps++) {
            Carried link = carried.get(source);
            distance += link.distance();
            source = link.source();
        }
        Producer producer = producers.get(source);
        return producer == null ? null : new Producer(producer.operation(), producer.def(), distance);
    }
}
