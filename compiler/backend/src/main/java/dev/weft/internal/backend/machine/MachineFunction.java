package dev.weft.internal.backend.machine;

import dev.weft.internal.ir.Symbol;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A function in machine IR: its blocks, virtual registers and stack slots. */
public final class MachineFunction {
    private final String name;
    private final List<MachineBlock> blocks = new ArrayList<>();
    private final List<FrameSlot> slots = new ArrayList<>();
    private final FrameSlot incoming = newSlot(FrameSlot.Kind.INCOMING, 0, Long.BYTES);
    private final FrameSlot outgoing = newSlot(FrameSlot.Kind.OUTGOING, 0, Long.BYTES);
    private final FrameSlot savedArguments = newSlot(FrameSlot.Kind.SAVED_ARGUMENTS, 0, 16);
    private final Set<Property> properties = EnumSet.noneOf(Property.class);
    private final Map<String, Symbol> references = new LinkedHashMap<>();
    private final Map<List<Long>, String> literals = new LinkedHashMap<>();
    private int labelCount;
    private int blockIdLimit;
    private int registerLimit = Register.FIRST_VIRTUAL;

    /** By virtual register: the bytes of a floating-point register, or 0 for an integer register. */
    private byte[] floatWidths = new byte[4 * Register.FIRST_VIRTUAL];

    /** Facts about the whole function that constrain allocation and frame layout. */
    public enum Property {
        /** The frame pointer is set up, and so not allocatable. */
        FRAME_POINTER,
        /** The stack pointer moves within the body (alloca, variable-length arrays). */
        DYNAMIC_STACK,

        /** Calls setjmp or the like: no two values may share a spill slot. */
        CALLS_RETURNS_TWICE,
        /** Registers have been allocated: there are no phis and no virtual registers. */
        ALLOCATED
    }

    public MachineFunction(String name) {
        this.name = name;
    }

    public String name() {
        return name;
    }

    public boolean has(Property property) {
        return properties.contains(property);
    }

    public void set(Property property) {
        properties.add(property);
    }

    /** The blocks, the entry first, as a list that passes edit in place. Order means nothing before block placement. */
    public List<MachineBlock> blocks() {
        return blocks;
    }

    /** The entry block, which has no predecessors. */
    public MachineBlock entry() {
        return blocks.get(0);
    }

    public int blockIdLimit() {
        return blockIdLimit;
    }

    /** Appends an empty block. */
    public MachineBlock newBlock(double frequency) {
        MachineBlock block = new MachineBlock(blockIdLimit++, frequency);
        blocks.add(block);
        return block;
    }

    /** Puts a new block that only jumps on an edge. Phis stay valid. Block placement removes it if it stays empty. */
    public MachineBlock splitEdge(MachineBlock from, int successor) {
        MachineBlock middle = newBlock(from.frequency() * from.probability(successor));
        middle.instructions().add(new MachineInstruction(Opcode.JUMP, 0));
        from.interpose(successor, middle);
        return middle;
    }

    /** The blocks reachable from the entry, each before its successors except along back edges. */
    public List<MachineBlock> reversePostorder() {
        List<MachineBlock> order = new ArrayList<>(blocks.size());
        int[] visits = new int[blockIdLimit];
        MachineBlock[] stack = new MachineBlock[blockIdLimit];
        int depth = 0;
        stack[depth++] = entry();
        visits[entry().id()] = 1;
        while (depth > 0) {
            MachineBlock block = stack[depth - 1];
            int next = block.successors().size() - visits[block.id()]++;
            if (next < 0) {
                order.add(block);
                depth--;
            } else if (visits[block.successors().get(next).id()] == 0) {
                stack[depth] = block.successors().get(next);
                visits[stack[depth++].id()] = 1;
            }
        }
        Collections.reverse(order);
        return order;
    }

    public void removeUnreachableBlocks() {
        boolean[] reached = new boolean[blockIdLimit];
        for (MachineBlock block : reversePostorder()) {
            reached[block.id()] = true;
        }
        for (MachineBlock block : blocks) {
            if (!reached[block.id()]) {
                block.removeSuccessors();
            }
        }
        blocks.removeIf(block -> !reached[block.id()]);
    }

    /** One more than the highest register number, physical ones included: the size of a table by register. */
    public int registerLimit() {
        return registerLimit;
    }

    /** A new virtual register. Integer registers are always moved and spilled whole, whatever the width asked for. */
    public int newRegister(Bank bank, int width) {
        if (registerLimit == floatWidths.length) {
            floatWidths = Arrays.copyOf(floatWidths, 2 * registerLimit);
        }
        floatWidths[registerLimit] = (byte) (bank == Bank.FLOAT ? width : 0);
        return registerLimit++;
    }

    public int newRegisterLike(int register) {
        return newRegister(bank(register), width(register));
    }

    public Bank bank(int register) {
        if (!Register.isVirtual(register)) {
            return Register.bank(register);
        }
        return floatWidths[register] == 0 ? Bank.INTEGER : Bank.FLOAT;
    }

    /** The bytes that a move or spill of a virtual register must carry: 8 for integers; 4 to 64 otherwise. */
    public int width(int register) {
        return floatWidths[register] == 0 ? Long.BYTES : floatWidths[register];
    }

    public List<FrameSlot> slots() {
        return slots;
    }

    public FrameSlot newSlot(FrameSlot.Kind kind, long size, int alignment) {
        FrameSlot slot = new FrameSlot(slots.size(), kind, size, alignment);
        slots.add(slot);
        return slot;
    }

    /** A slot for a register of this width. Spills wider than 16 bytes must not need more alignment than that. */
    public FrameSlot newSpillSlot(int width) {
        return newSlot(FrameSlot.Kind.SPILL, width, Math.min(width, 16));
    }

    public FrameSlot incomingArguments() {
        return incoming;
    }

    public FrameSlot outgoingArguments() {
        return outgoing;
    }

    public FrameSlot savedArguments() {
        return savedArguments;
    }

    /** Records that the code refers to a symbol, and returns its name as assembly text. */
    public String reference(Symbol symbol) {
        references.putIfAbsent(symbol.name(), symbol);
        return Names.quote(symbol.name());
    }

    public Iterable<Symbol> references() {
        return references.values();
    }

    /** A label that no other function has, whatever else is in the file. */
    public String newLabel() {
        return Names.quote(".L" + labelCount++ + "." + name);
    }

    /** The label of a read-only constant of one, two, four or eight 64-bit words, aligned to its size. */
    public String literal(long... words) {
        return literals.computeIfAbsent(Arrays.stream(words).boxed().toList(), absent -> newLabel());
    }

    /** The label of each constant, by its words. */
    public Map<List<Long>, String> literals() {
        return literals;
    }

    /** By register, how many operands read it. */
    public int[] useCounts() {
        int[] counts = new int[registerLimit()];
        for (MachineBlock block : blocks) {
            for (List<MachineInstruction> instructions : List.of(block.phis(), block.instructions())) {
                for (MachineInstruction instruction : instructions) {
                    for (Operand use : instruction.uses()) {
                        counts[use.register()]++;
                    }
                }
            }
        }
        return counts;
    }

    /** A dump for people. */
    @Override
    public String toString() {
        StringBuilder text = new StringBuilder("function " + name + "\n");
        for (MachineBlock block : blocks) {
            text.append(block).append(": from ").append(block.predecessors());
            text.append(" to ").append(block.successors());
            text.append(", frequency ")
                    .append(Math.rint(block.frequency() * 1000) / 1000)
                    .append('\n');
            block.phis().forEach(phi -> text.append("    ").append(phi).append('\n'));
            block.instructions()
                    .forEach(each -> text.append("    ").append(each).append('\n'));
        }
        return text.toString();
    }
}
