package dev.weft.internal.backend.machine;

import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Value;
import dev.weft.v1.InstructionClass;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One machine instruction, or a short fixed sequence that passes treat as one. Until registers are allocated,
 * condition flags never live from one instruction to the next: a comparison is part of the branch or select that reads it.
 *
 * <p>An instruction acts in this order: early definitions and early clobbers are written, uses are read, clobbers are
 * destroyed, the other definitions are written. Terminators define only scratch registers, which nothing reads.
 *
 * <p>Setters return the instruction, so that selection reads {@code emit(ADD, 4).def(sum).use(left).use(right)}.
 */
public final class MachineInstruction {
    private static final Operand[] NO_OPERANDS = {};

    private Opcode opcode;
    private int width;
    private Operand[] defs = NO_OPERANDS;
    private Operand[] uses = NO_OPERANDS;
    private long immediate;
    private Condition condition = Condition.EQUAL;
    private @Nullable Address address;
    private int accessBytes;
    private boolean ordered;
    private boolean invariant;
    private @Nullable String symbol;
    private @Nullable Object detail;
    private long clobbers;
    private long earlyClobbers;
    private Position position = Position.NONE;
    private @Nullable Value access;

    /** Makes an instruction that operates on {@code width} bytes. */
    public MachineInstruction(Opcode opcode, int width) {
        this.opcode = opcode;
        this.width = width;
    }

    public static MachineInstruction copyOf(int destination, int source) {
        return new MachineInstruction(Opcode.COPY, Long.BYTES).def(destination).use(source);
    }

    public Opcode opcode() {
        return opcode;
    }

    public MachineInstruction opcode(Opcode newOpcode) {
        opcode = newOpcode;
        return this;
    }

    public boolean is(Trait trait) {
        return opcode.is(trait);
    }

    public int width() {
        return width;
    }

    public MachineInstruction width(int bytes) {
        width = bytes;
        return this;
    }

    /** The definitions: the instruction's own array, not a copy. */
    public Operand[] defs() {
        return defs;
    }

    /** The uses, those of the address last: the instruction's own array, not a copy. */
    public Operand[] uses() {
        return uses;
    }

    public int defRegister(int index) {
        return defs[index].register();
    }

    public int useRegister(int index) {
        return uses[index].register();
    }

    public MachineInstruction def(int register) {
        Operand operand = new Operand(register);
        return def(defs.length == 0 && is(Trait.TWO_ADDRESS) ? operand.tieTo(0) : operand);
    }

    public MachineInstruction def(Operand operand) {
        defs = Arrays.copyOf(defs, defs.length + 1);
        defs[defs.length - 1] = operand;
        return this;
    }

    public MachineInstruction use(int register) {
        return use(new Operand(register));
    }

    public MachineInstruction use(Operand operand) {
        uses = Arrays.copyOf(uses, uses.length + 1);
        uses[uses.length - 1] = operand;
        return this;
    }

    public MachineInstruction setDefs(Operand... operands) {
        defs = operands;
        return this;
    }

    public MachineInstruction setUses(Operand... operands) {
        uses = operands;
        return this;
    }

    public void removeUse(int index) {
        Operand[] rest = Arrays.copyOf(uses, uses.length - 1);
        System.arraycopy(uses, index + 1, rest, index, rest.length - index);
        uses = rest;
    }

    /** The number of uses that are not part of the address. */
    public int valueUseCount() {
        return uses.length - (address == null ? 0 : address.registerCount());
    }

    /** The index among the uses of the address's base register, or -1. */
    public int baseUse() {
        return address != null && address.hasBase() ? valueUseCount() : -1;
    }

    /** The index among the uses of the address's index register, or -1. */
    public int indexUse() {
        return address != null && address.hasIndex() ? uses.length - 1 : -1;
    }

    public long immediate() {
        return immediate;
    }

    public MachineInstruction immediate(long value) {
        immediate = value;
        return this;
    }

    public Condition condition() {
        return condition;
    }

    public MachineInstruction condition(Condition newCondition) {
        condition = newCondition;
        return this;
    }

    public @Nullable Address address() {
        return address;
    }

    /** Sets the address's shape. The caller adds its registers as the last uses. */
    public MachineInstruction address(@Nullable Address newAddress) {
        address = newAddress;
        return this;
    }

    /** How many bytes of memory are accessed: the width, unless set. */
    public int accessBytes() {
        return accessBytes == 0 ? width : accessBytes;
    }

    public MachineInstruction accessBytes(int bytes) {
        accessBytes = bytes;
        return this;
    }

    public boolean readsMemory() {
        return address != null && (is(Trait.LOAD) || is(Trait.FOLDS_LOAD));
    }

    public boolean writesMemory() {
        return address != null && is(Trait.STORE);
    }

    /** Whether the access is volatile or atomic: it keeps its order among such accesses, and happens exactly once. */
    public boolean isOrdered() {
        return ordered;
    }

    public MachineInstruction ordered(boolean value) {
        ordered = value;
        return this;
    }

    /** Whether it reads valid memory that never changes, such as a constant pool or the global offset table. */
    public boolean isInvariant() {
        return invariant;
    }

    public MachineInstruction invariant() {
        invariant = true;
        return this;
    }

    /** Whether nothing may be moved across it. */
    public boolean isBarrier() {
        return is(Trait.BARRIER) || is(Trait.CALL);
    }

    /** Whether it must stay even if nothing reads its definitions. A prefetch, which defines nothing, stays. */
    public boolean hasEffects() {
        return isBarrier() || is(Trait.TERMINATOR) || ordered || writesMemory() || defs.length == 0;
    }

    public boolean isRematerializable() {
        return is(Trait.REMATERIALIZABLE)
                && defs.length == 1
                && uses.length == 0
                && (clobbers | earlyClobbers) == 0
                && (invariant || !readsMemory());
    }

    /**
     * The classes of the hardware instructions that this stands for, in order; none for a marker. A load that is folded
     * into an operation comes first.
     */
    public List<InstructionClass> classes() {
        List<InstructionClass> own = opcode.classes(width);
        if (address == null || !is(Trait.FOLDS_LOAD)) {
            return own;
        }
        List<InstructionClass> all = new ArrayList<>(own);
        boolean floating = own.get(0).compareTo(Classes.FLOAT_LOAD) >= 0;
        all.add(0, !floating ? Classes.LOAD : width > Long.BYTES ? Classes.VECTOR_LOAD : Classes.FLOAT_LOAD);
        return all;
    }

    /** Assembly text for {@code {y}}, such as a call's target. */
    public @Nullable String symbol() {
        return symbol;
    }

    public MachineInstruction symbol(String text) {
        symbol = text;
        return this;
    }

    /** Immutable data that only emission reads, such as a jump table. */
    public @Nullable Object detail() {
        return detail;
    }

    public MachineInstruction detail(Object value) {
        detail = value;
        return this;
    }

    /** The physical registers destroyed after the uses are read. Operands may be in them. */
    public long clobbers() {
        return clobbers;
    }

    public MachineInstruction clobbers(long mask) {
        clobbers = mask;
        return this;
    }

    /** The physical registers destroyed at any time. No operand may be in them unless it is fixed there. */
    public long earlyClobbers() {
        return earlyClobbers;
    }

    public MachineInstruction earlyClobbers(long mask) {
        earlyClobbers = mask;
        return this;
    }

    /** After allocation: the mask of the registers that this reads. */
    public long physicalReads() {
        return mask(uses);
    }

    /** After allocation: the mask of the registers that this defines or destroys. */
    public long physicalWrites() {
        return mask(defs) | clobbers | earlyClobbers;
    }

    private static long mask(Operand[] operands) {
        long mask = 0;
        for (Operand operand : operands) {
            mask |= 1L << operand.register();
        }
        return mask;
    }

    public Position position() {
        return position;
    }

    public MachineInstruction position(Position value) {
        position = value;
        return this;
    }

    /** The IR load or store whose bytes this accesses, for alias analysis; null if there is none. */
    public @Nullable Value access() {
        return access;
    }

    public MachineInstruction access(@Nullable Value value) {
        access = value;
        return this;
    }

    /** A copy with operands of its own. */
    public MachineInstruction copy() {
        MachineInstruction copy = new MachineInstruction(opcode, width);
        copy.defs = copyAll(defs);
        copy.uses = copyAll(uses);
        copy.immediate = immediate;
        copy.condition = condition;
        copy.address = address;
        copy.accessBytes = accessBytes;
        copy.ordered = ordered;
        copy.invariant = invariant;
        copy.symbol = symbol;
        copy.detail = detail;
        copy.clobbers = clobbers;
        copy.earlyClobbers = earlyClobbers;
        copy.position = position;
        copy.access = access;
        return copy;
    }

    private static Operand[] copyAll(Operand[] operands) {
        Operand[] copies = operands.length == 0 ? NO_OPERANDS : new Operand[operands.length];
        for (int i = 0; i < copies.length; i++) {
            copies[i] = operands[i].copy();
        }
        return copies;
    }

    @Override
    public String toString() {
        return (defs.length == 0 ? "" : Arrays.toString(defs) + " = ")
                + '"' + opcode + "\"." + width
                + (is(Trait.CONDITIONAL) || condition != Condition.EQUAL ? " " + condition : "")
                + (uses.length == 0 ? "" : " " + Arrays.toString(uses))
                + (immediate == 0 ? "" : " #" + immediate)
                + (address == null ? "" : " " + address)
                + (symbol == null ? "" : " " + symbol);
    }
}
