package dev.weft.internal.backend.regalloc.check;

import dev.weft.internal.backend.liveness.Liveness;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.RegisterFile;
import dev.weft.internal.backend.target.Target;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Proves an allocation by symbolic dataflow, after Fallin's checker for regalloc2.
 *
 * <p>Made before allocation, it records which virtual register each operand names. Afterwards it follows the allocated
 * code, tracking which virtual registers each physical register and slot holds on all paths, and demands that every
 * operand finds its value and meets its constraints. Phis, copies and constants that have left the code still take
 * effect on the names. Liveness only prunes the facts, so a fault in it cannot hide one in the allocation.
 */
public final class AllocationChecker {
    private static final int FIRST_SLOT = Register.FIRST_VIRTUAL;

    /** An original instruction, and the register that each of its operands named. */
    private record Original(
            MachineInstruction instruction, List<Operand> uses, List<Integer> used, List<Integer> defined) {
        static Original of(MachineInstruction instruction) {
            return new Original(
                    instruction,
                    List.of(instruction.uses()),
                    registers(instruction.uses()),
                    registers(instruction.defs()));
        }

        private static List<Integer> registers(Operand[] operands) {
            return Arrays.stream(operands).map(Operand::register).toList();
        }
    }

    private record OriginalBlock(List<Original> phis, List<Original> code, List<Integer> liveIn) {}

    /** All that determines the result of a rematerializable instruction. */
    private record Constant(
            Opcode opcode,
            int width,
            long immediate,
            @Nullable Address address,
            @Nullable String symbol,
            @Nullable Object detail) {}

    private final MachineFunction function;
    private final Target target;
    private final RegisterFile file;
    private final Map<Integer, OriginalBlock> originals = new HashMap<>();
    private final Map<Constant, Integer> constants = new HashMap<>();
    private final Set<MachineInstruction> known = Collections.newSetFromMap(new IdentityHashMap<>());
    private final Set<MachineInstruction> surviving = Collections.newSetFromMap(new IdentityHashMap<>());

    /** By virtual register: the bytes that have meaning, which after a widening copy are fewer than its width. */
    private final int[] widths;

    public AllocationChecker(MachineFunction function, Target target) {
        this.function = function;
        this.target = target;
        file = target.registers(function);
        widths = new int[function.registerLimit()];
        Arrays.setAll(widths, function::width);
        Liveness liveness = Liveness.of(function);
        for (MachineBlock block : function.reversePostorder()) {
            List<Original> phis = block.phis().stream().map(Original::of).toList();
            List<Original> code =
                    block.instructions().stream().map(Original::of).toList();
            originals.put(
                    block.id(),
                    new OriginalBlock(
                            phis,
                            code,
                            Arrays.stream(liveness.liveIn(block)).boxed().toList()));
            known.addAll(block.instructions());
            Stream.concat(phis.stream(), code.stream())
                    .filter(AllocationChecker::isRenaming)
                    .forEach(this::narrow);
        }
    }

    private static boolean isRenaming(Original original) {
        return original.instruction().opcode() == Opcode.COPY
                || original.instruction().opcode() == Opcode.PHI;
    }

    private void narrow(Original renaming) {
        for (int source : renaming.used()) {
            widths[renaming.defined().get(0)] =
                    Math.min(widths[renaming.defined().get(0)], widths[source]);
        }
    }

    /**
     * Checks the function as it is now.
     *
     * @throws IllegalStateException if the allocation is wrong
     */
    public void check() {
        List<MachineBlock> order = function.reversePostorder();
        order.forEach(block -> surviving.addAll(block.instructions()));
        Map<Integer, Holdings> entries = new HashMap<>(Map.of(function.entry().id(), new Holdings()));
        BitSet stale = new BitSet();
        stale.set(function.entry().id());
        while (!stale.isEmpty()) {
            for (MachineBlock block : order) {
                if (stale.get(block.id())) {
                    stale.clear(block.id());
                    Holdings holdings =
                            Objects.requireNonNull(entries.get(block.id())).copy();
                    follow(block, holdings);
                    for (MachineBlock successor : block.successors()) {
                        Holdings arriving = cross(block, successor, holdings);
                        Holdings earlier = entries.putIfAbsent(successor.id(), arriving);
                        if (earlier == null || earlier.intersect(arriving)) {
                            stale.set(successor.id());
                        }
                    }
                }
            }
        }
    }

    private Holdings cross(MachineBlock from, MachineBlock to, Holdings holdings) {
        OriginalBlock original = originals.get(to.id());
        if (original == null) {
            return holdings.copy();
        }
        Holdings arriving = new Holdings();
        for (int value : original.liveIn()) {
            arriving.define(value, holdings.locationsOf(value));
        }
        int edge = to.predecessorIndex(from);
        for (Original phi : original.phis()) {
            arriving.define(phi.defined().get(0), sourceLocations(phi.used().get(edge), holdings));
        }
        return arriving;
    }

    /** A reserved register is a value like any other, which that register always holds. */
    private static List<Integer> sourceLocations(int value, Holdings holdings) {
        if (!Register.isVirtual(value)) {
            holdings.add(value, value);
        }
        return holdings.locationsOf(value);
    }

    private void follow(MachineBlock block, Holdings holdings) {
        OriginalBlock original = originals.get(block.id());
        List<Original> code = original == null ? List.of() : original.code();
        require(block.phis().isEmpty(), block, "a phi remains");
        int next = applyRemoved(block, code, 0, holdings);
        for (MachineInstruction instruction : block.instructions()) {
            if (known.contains(instruction)) {
                require(
                        next < code.size() && code.get(next).instruction().equals(instruction),
                        instruction,
                        "is out of order");
                execute(code.get(next), holdings);
                next = applyRemoved(block, code, next + 1, holdings);
            } else if (original != null || instruction.opcode() != Opcode.JUMP) {
                executeInserted(instruction, holdings);
            }
        }
        require(next == code.size(), block, "lost an instruction");
    }

    /** Applies the instructions from {@code first} on that are no longer in the code, and returns the next that is. */
    private int applyRemoved(MachineBlock block, List<Original> code, int first, Holdings holdings) {
        int index = first;
        while (index < code.size() && !surviving.contains(code.get(index).instruction())) {
            Original removed = code.get(index++);
            if (removed.instruction().opcode() == Opcode.COPY) {
                holdings.define(
                        removed.defined().get(0), sourceLocations(removed.used().get(0), holdings));
            } else {
                require(removed.instruction().isRematerializable(), block, "lost " + removed.instruction());
                holdings.define(removed.defined().get(0), List.of(constant(removed.instruction())));
            }
        }
        return index;
    }

    private int constant(MachineInstruction maker) {
        if (maker.opcode() == Opcode.UNDEFINED) {
            return Holdings.ANYWHERE;
        }
        Constant key = new Constant(
                maker.opcode(), maker.width(), maker.immediate(), maker.address(), maker.symbol(), maker.detail());
        return constants.computeIfAbsent(key, each -> Holdings.ANYWHERE - 1 - constants.size());
    }

    private void execute(Original original, Holdings holdings) {
        MachineInstruction instruction = original.instruction();
        require(instruction.opcode() != Opcode.COPY, instruction, "remains");
        checkConstraints(instruction);
        for (int i = 0; i < original.used().size(); i++) {
            Operand use = original.uses().get(i);
            boolean folded = !Arrays.asList(instruction.uses()).contains(use);
            int location = folded ? slotOf(instruction) : use.register();
            int value = original.used().get(i);
            if (!holdings.holds(location, value) && (Register.isVirtual(value) || location != value)) {
                throw failure(instruction, "does not find " + Register.name(value) + " in use " + i);
            }
        }
        for (long rest = instruction.clobbers() | instruction.earlyClobbers(); rest != 0; rest &= rest - 1) {
            holdings.overwrite(Long.numberOfTrailingZeros(rest));
        }
        if (instruction.is(Trait.CALL)) {
            truncateFloats(holdings);
        }
        for (int i = 0; i < original.defined().size(); i++) {
            int register = instruction.defRegister(i);
            int value = original.defined().get(i);
            boolean permitted = instruction.defs()[i].fixed() == register
                    || (Register.isVirtual(value) ? isAllocatable(register, function.bank(value)) : register == value);
            require(permitted, instruction, "defines a register that it may not");
            holdings.overwrite(register);
            holdings.define(value, List.of(register));
            if (instruction.isRematerializable()) {
                holdings.add(constant(instruction), value);
            }
        }
    }

    private boolean isAllocatable(int register, Bank bank) {
        return !Register.isVirtual(register) && ((file.allocatable() & bank.mask()) >>> register & 1) != 0;
    }

    private void truncateFloats(Holdings holdings) {
        for (int register = Register.BANK_SIZE; register < Register.FIRST_VIRTUAL; register++) {
            for (int value : holdings.valuesIn(register)) {
                if (widths[value] > file.preservedFloatBytes()) {
                    holdings.remove(register, value);
                }
            }
        }
    }

    private void checkConstraints(MachineInstruction instruction) {
        for (Operand use : instruction.uses()) {
            checkOperand(instruction, use);
        }
        long written = 0;
        for (Operand def : instruction.defs()) {
            checkOperand(instruction, def);
            require((written >>> def.register() & 1) == 0, instruction, "defines a register twice");
            written |= 1L << def.register();
            require(
                    def.tiedUse() < 0 || instruction.useRegister(def.tiedUse()) == def.register(),
                    instruction,
                    "breaks a tie");
            for (int i = 0; i < instruction.uses().length && def.isEarly(); i++) {
                boolean apart = i == def.tiedUse() || instruction.useRegister(i) != def.register();
                require(apart, instruction, "overwrites an operand early");
            }
        }
    }

    private void checkOperand(MachineInstruction instruction, Operand operand) {
        require(!operand.isVirtual(), instruction, "has a virtual register");
        if (operand.fixed() != Register.NONE) {
            require(operand.register() == operand.fixed(), instruction, "misses a fixed register");
        } else {
            require((instruction.earlyClobbers() >>> operand.register() & 1) == 0, instruction, "clobbers an operand");
        }
    }

    /** Recognizes the target's moves, spills and reloads by asking it to make the same one. */
    private void executeInserted(MachineInstruction inserted, Holdings holdings) {
        boolean defines = inserted.defs().length == 1;
        boolean uses = inserted.uses().length == 1;
        require(defines || uses, inserted, "is no move");
        int register = defines ? inserted.defRegister(0) : inserted.useRegister(0);
        Bank bank = Register.bank(register);
        int width = inserted.width();
        Address address = inserted.address();
        FrameSlot slot = address == null ? null : address.slot();
        if (inserted.isRematerializable()) {
            transfer(constant(inserted), register, Integer.MAX_VALUE, holdings);
        } else if (slot == null) {
            require(defines && uses, inserted, "is no move");
            requireSame(inserted, target.move(bank, width, register, inserted.useRegister(0)));
            copyOut(inserted.useRegister(0), register, width, holdings);
        } else if (defines) {
            requireSame(inserted, target.reload(bank, width, register, slot));
            transfer(slotOf(inserted), register, width, holdings);
        } else {
            require(width <= slot.size(), inserted, "overflows its slot");
            requireSame(inserted, target.spill(bank, width, slot, register));
            copyOut(register, slotOf(inserted), width, holdings);
        }
    }

    private void requireSame(MachineInstruction inserted, MachineInstruction expected) {
        boolean same = inserted.opcode() == expected.opcode() && Objects.equals(inserted.address(), expected.address());
        require(same, inserted, "is no move");
    }

    private void copyOut(int register, int to, int width, Holdings holdings) {
        if (!isAllocatable(register, Register.bank(register))) {
            holdings.add(register, register);
        }
        transfer(register, to, width, holdings);
    }

    private void transfer(int from, int to, int width, Holdings holdings) {
        List<Integer> values = holdings.valuesIn(from);
        holdings.overwrite(to);
        for (int value : values) {
            if (widths[value] <= width) {
                holdings.add(to, value);
            }
        }
    }

    private int slotOf(MachineInstruction instruction) {
        Address address = instruction.address();
        FrameSlot slot = address == null ? null : address.slot();
        if (slot == null || slot.kind() != FrameSlot.Kind.SPILL) {
            throw failure(instruction, "names no spill slot");
        }
        return FIRST_SLOT + slot.id();
    }

    private void require(boolean condition, Object where, String complaint) {
        if (!condition) {
            throw failure(where, complaint);
        }
    }

    private IllegalStateException failure(Object where, String complaint) {
        return new IllegalStateException("wrong allocation in " + function.name() + ": " + where + " " + complaint);
    }
}
