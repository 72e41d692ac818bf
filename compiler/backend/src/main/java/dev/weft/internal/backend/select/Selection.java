package dev.weft.internal.backend.select;

import dev.weft.internal.backend.legalize.BlockMoves;
import dev.weft.internal.backend.legalize.StackGuard;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.Target;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.Relocation;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The state of instruction selection for one function: where code goes, and which register holds each IR value.
 *
 * <p>Leaves (constants and addresses) have no place in the IR. Each is computed where it is first used in a block or,
 * if that block is in a loop, before the loop. Such instructions are rematerializable, so the allocator undoes the
 * hoisting where registers are short.
 */
public final class Selection extends MachineBuilder {
    /** A loop that calls more often than this in each trip would keep its constants in scarce saved registers. */
    private static final double RARE_CALLS = 0.1;

    private record Placed(MachineBlock block, Object key) {}

    private record Extension(int source, Type type, boolean signed) {}

    private record SymbolOffset(String name, long offset) {}

    private final Function source;
    private final Target target;
    private final PassContext context;
    private final LoopForest loops;
    private final BlockFrequencies frequencies;
    private final KnownExtensions known = new KnownExtensions();
    private final MachineBlock[] blocks;
    private final int[] registers;
    private final @Nullable Address[] frameAddresses;
    private final Map<Placed, Integer> invariants = new HashMap<>();

    /** By loop header: how often the loop makes a call. */
    private final double[] calls;

    /** By value: how many instructions that may write memory come before it. */
    private final int[] epochs;

    private final InstructionSelector selector;
    private Block current;
    private int epoch;

    /** How many instructions the block had when the current IR instruction began. */
    private int mark;

    Selection(
            Function source,
            MachineFunction function,
            Target target,
            java.util.function.Function<Selection, InstructionSelector> patterns,
            PassContext context) {
        super(function, function.newBlock(1));
        this.source = source;
        this.target = target;
        this.context = context;
        this.current = source.entry();
        loops = new LoopForest(source);
        frequencies = new BlockFrequencies(source, loops);
        registers = new int[source.valueLimit()];
        Arrays.fill(registers, Register.NONE);
        frameAddresses = new Address[source.valueLimit()];
        epochs = new int[source.valueLimit()];
        calls = new double[source.blockLimit()];
        blocks = new MachineBlock[source.blockLimit()];
        for (Block block : loops.dominators().order()) {
            MachineBlock made = block == current ? block() : function.newBlock(frequencies.of(block));
            made.setSource(block);
            made.setLoopDepth(loops.depth(block));
            blocks[block.id()] = made;
            countCalls(block);
        }
        for (Value slot : source.slots()) {
            FrameSlot.Kind kind = StackGuard.isGuard(slot) ? FrameSlot.Kind.GUARD : FrameSlot.Kind.LOCAL;
            setFrameAddress(
                    slot,
                    Address.of(function.newSlot(kind, slot.slot().size(), BlockMoves.alignmentOf(slot.slot())), 0));
        }
        selector = patterns.apply(this);
    }

    private void countCalls(Block block) {
        for (Value value : block) {
            if (value.is(Op.CALL)) {
                for (Loop loop = loops.loopOf(block); loop != null; loop = loop.parent()) {
                    calls[loop.header().id()] += frequencies.of(block);
                }
                return;
            }
        }
    }

    public Function source() {
        return source;
    }

    public Target target() {
        return target;
    }

    public CodeOptions options() {
        return context.options();
    }

    public boolean isAt(Level level) {
        return context.isAt(level);
    }

    /** Where patterns record what they know of the upper bits of their results. */
    public KnownExtensions known() {
        return known;
    }

    /** The width in bytes at which integers of a type are computed, or at which other values are moved. */
    public static int width(Type type) {
        return type.isVector() ? Math.max(16, type.bytes()) : Math.max(Integer.BYTES, type.bytes());
    }

    public int newRegister(Type type) {
        return type.isGeneral() ? newInteger() : newFloat(width(type));
    }

    /** The register that holds a value. Code for a leaf goes before all that the current instruction has appended. */
    public int register(Value value) {
        if (!isLeaf(value)) {
            return registers[value.id()];
        }
        return value.is(Op.UNDEF) ? early(() -> fresh(value)) : invariant(keyOf(value), () -> fresh(value));
    }

    /** The same as {@link #register}, but a leaf is computed anew, here: it is about to go to a particular register. */
    public int fresh(Value value) {
        if (!isLeaf(value)) {
            return registers[value.id()];
        }
        Type type = value.type();
        if (value.is(Op.UNDEF)) {
            // An i1 must be 0 or 1, and a pattern that reads an integer twice must find the same bits each time.
            return type.isGeneral()
                    ? target.constant(this, width(type), 0)
                    : define(newRegister(type), Opcode.UNDEFINED, width(type)).defRegister(0);
        }
        if (value.isConstant()) {
            return type.isGeneral()
                    ? target.constant(this, width(type), value.immediate())
                    : selector.floatConstant(type, value.immediate());
        }
        Address inFrame = frameAddress(value);
        if (inFrame != null) {
            return selector.addressOf(inFrame);
        }
        return value.is(Op.GLOBAL)
                ? selector.addressOf(value.symbol(), 0)
                : selector.addressOf(value.operand(0).symbol(), value.operand(1).immediate());
    }

    /** The register of a value that an instruction overwrites. Making a small constant anew is as cheap as a copy. */
    public int overwritten(Value value) {
        return value.isConstant() && value.type().isGeneral() ? early(() -> fresh(value)) : register(value);
    }

    /** Whether a value needs no other to be computed: a constant, or a fixed distance from a symbol or a slot. */
    public boolean isLeaf(Value value) {
        return switch (value.op()) {
            case CONST, UNDEF, GLOBAL, SLOT -> true;
            case PARAM, VA_STACK, VA_REGISTERS -> frameAddress(value) != null;
            case PTRADD ->
                isNear(value.operand(1))
                        && ((value.operand(0).is(Op.GLOBAL)
                                        && isLocal(value.operand(0).symbol()))
                                || frameAddress(value) != null);
            default -> false;
        };
    }

    private static boolean isNear(Value offset) {
        return offset.isConstant() && offset.immediate() >= 0 && offset.immediate() < 1 << 20;
    }

    private Object keyOf(Value leaf) {
        Address inFrame = frameAddress(leaf);
        if (inFrame != null) {
            return inFrame;
        }
        return leaf.is(Op.PTRADD)
                ? new SymbolOffset(
                        leaf.operand(0).symbol().name(), leaf.operand(1).immediate())
                : leaf;
    }

    /** The place in the frame that a pointer is known to name, or null. */
    public @Nullable Address frameAddress(Value pointer) {
        boolean displaced = pointer.is(Op.PTRADD) && isNear(pointer.operand(1));
        Value base = displaced ? pointer.operand(0) : pointer;
        Address address = base.id() < frameAddresses.length ? frameAddresses[base.id()] : null;
        return address != null && displaced
                ? address.withOffset(address.offset() + pointer.operand(1).immediate())
                : address;
    }

    /** Whether a symbol is sure to end up in the same executable or shared object as this code. */
    public boolean isLocal(Symbol symbol) {
        if (symbol.isFileLocal() || symbol.kind() == Symbol.Kind.LABEL) {
            return true;
        }
        if (!symbol.has(Symbol.Trait.DEFINED)) {
            return symbol.visibility() == Symbol.Visibility.HIDDEN && symbol.linkage() != Symbol.Linkage.WEAK;
        }
        return !isShared() || symbol.visibility() == Symbol.Visibility.HIDDEN;
    }

    /** Whether the code may go into a shared object. */
    public boolean isShared() {
        return options().getRelocation() == Relocation.RELOCATION_PIC;
    }

    /** Whether a thread-local variable lies at a distance from the thread pointer that the static linker knows. */
    public boolean isInExecutable(Symbol symbol) {
        return !isShared() && symbol.has(Symbol.Trait.DEFINED);
    }

    /** The register of an integer constant, computed outside loops where that pays. */
    public int constant(long value) {
        return register(source.constant(Type.I64, value));
    }

    /** The register of an integer, extended to 64 bits. */
    public int extended(Value value, boolean signed) {
        Type type = value.type();
        if (type.bits() == Long.SIZE || type == Type.I1) {
            return register(value);
        }
        if (isLeaf(value)) {
            return constant(signed ? value.immediate() : type.unsigned(value.immediate()));
        }
        int source = register(value);
        return derived(
                new Extension(source, type, signed), value, () -> target.extend(this, source, type.bits(), signed));
    }

    /**
     * The register of something that depends on no instruction, computed outside loops where that pays, and only once
     * in a block for equal keys.
     */
    public int invariant(Object key, IntSupplier compute) {
        return shared(key, home(null), compute);
    }

    /** The same as {@link #invariant}, for something that depends on one value, whose register is part of the key. */
    public int derived(Object key, Value from, IntSupplier compute) {
        return shared(key, isLeaf(from) ? block() : home(from), compute);
    }

    private int shared(Object key, MachineBlock home, IntSupplier compute) {
        Integer found = invariants.get(new Placed(home, key));
        if (found != null) {
            return found;
        }
        MachineBlock using = block();
        int result;
        if (home == using) {
            result = early(compute);
        } else {
            Block usingSource = current;
            int usingMark = mark;
            moveTo(home);
            current = Objects.requireNonNull(home.source());
            mark = home.instructions().size() - 1;
            result = compute.getAsInt();
            moveTo(using);
            current = usingSource;
            mark = usingMark;
        }
        invariants.put(new Placed(home, key), result);
        return result;
    }

    /** Runs something that appends code, and moves that code to the start of the current instruction's. */
    private int early(IntSupplier compute) {
        List<MachineInstruction> instructions = block().instructions();
        int start = mark;
        mark = openSize();
        int end = mark;
        int result = compute.getAsInt();
        int added = openSize() - end;
        Collections.rotate(instructions.subList(start, end + added), added);
        mark = start + added;
        return result;
    }

    private int openSize() {
        int size = block().instructions().size();
        return size > 0 && block().terminator().is(Trait.TERMINATOR) ? size - 1 : size;
    }

    /** The coldest block from which something that needs at most one value can be kept in a register until here. */
    private MachineBlock home(@Nullable Value needed) {
        MachineBlock home = block();
        Loop loop = isAt(Level.O1) ? loops.loopOf(current) : null;
        for (; loop != null && (needed == null || !loop.contains(needed)); loop = loop.parent()) {
            if (calls[loop.header().id()] > RARE_CALLS * Math.min(frequencies.of(loop.header()), block().frequency())) {
                break;
            }
            MachineBlock before =
                    machineBlock(Objects.requireNonNull(loops.dominators().parent(loop.header())));
            home = before.frequency() < home.frequency() ? before : home;
        }
        return home;
    }

    /** Whether a value is computed in the block that is being selected. */
    public boolean isLocal(Value value) {
        return value.isPlaced() && value.block() == current;
    }

    /** Whether a value is computed in the same innermost loop as the current instruction, or both in none. */
    public boolean isInSameLoop(Value value) {
        return value.isPlaced()
                ? loops.loopOf(value.block()) == loops.loopOf(current)
                : value.is(Op.PARAM) && loops.loopOf(current) == null;
    }

    /** Whether a value is this operation, and computing it as part of its only user costs nothing extra. */
    public boolean isFoldable(Value value, Op op) {
        return value.is(op) && value.hasOneUse() && isInSameLoop(value);
    }

    /** How good a choice a value is for the register that a two-address instruction overwrites: higher is better. */
    public int overwriting(Value value) {
        if (value.is(Op.PHI) && isInSameLoop(value)) {
            return 3;
        }
        return value.hasOneUse() && isInSameLoop(value) ? 2 : isLeaf(value) ? 1 : 0;
    }

    /** Whether a value is a load whose only user may read the memory itself, at the current instruction. */
    public boolean isFoldableLoad(Value value) {
        return value.is(Op.LOAD)
                && value.hasOneUse()
                && value.access().isPlain()
                && isLocal(value)
                && epochs[value.id()] == epoch;
    }

    /** Whether a narrow load should fill its register with the sign, because that is what its users want. */
    public static boolean prefersSignExtension(Value load) {
        return signVotes(load) > 0;
    }

    /** How many more of a value's users extend it with its sign than with zeros. */
    public static int signVotes(Value load) {
        int votes = 0;
        for (int i = 0; i < load.userCount(); i++) {
            votes += load.user(i).is(Op.SEXT) ? 1 : load.user(i).is(Op.ZEXT) ? -1 : 0;
        }
        return votes;
    }

    // For the driver.

    InstructionSelector selector() {
        return selector;
    }

    LoopForest loops() {
        return loops;
    }

    List<Block> order() {
        return loops.dominators().order();
    }

    double probability(Block block, int successor) {
        return frequencies.probability(block, successor);
    }

    MachineBlock machineBlock(Block block) {
        return blocks[block.id()];
    }

    /** Continues the code of the current IR block in a new machine block. */
    MachineBlock newBlock(double frequency) {
        MachineBlock made = function().newBlock(frequency);
        made.setSource(current);
        made.setLoopDepth(loops.depth(current));
        return made;
    }

    void enter(Block block, MachineBlock into) {
        current = block;
        continueIn(into);
    }

    void continueIn(MachineBlock into) {
        moveTo(into);
        mark = openSize();
    }

    void begin(Value instruction) {
        at(instruction.position());
        mark = openSize();
        epochs[instruction.id()] = epoch;
    }

    void finish(Value instruction) {
        if (instruction.writesMemory() || instruction.is(Op.CALL)) {
            epoch++;
        }
    }

    void bind(Value value, int register) {
        registers[value.id()] = register;
        if (value.type() == Type.I1) {
            known.zeroAbove(register, 1);
        }
    }

    void setFrameAddress(Value value, Address address) {
        frameAddresses[value.id()] = address;
    }
}
