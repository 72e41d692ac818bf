package dev.weft.internal.ir;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** A function in SSA form. It makes its own blocks and values, and shares each constant and global address. */
public final class Function {
    /** How a function is to be compiled. */
    public enum Attribute {
        ALWAYS_INLINE,
        NO_INLINE,
        INLINE_HINT,
        COLD,
        HOT,
        NO_STACK_PROTECTOR,
        /** It has a local array, or a local whose address is taken: -fstack-protector-strong guards it. */
        HAS_ARRAYS,
        /** It has a local character array of 8 bytes or more: -fstack-protector guards it. */
        HAS_CHARACTER_ARRAYS,
        /** Its loops must not become calls to the C library, which may be missing, or be what is being compiled. */
        NO_LIBRARY
    }

    private record Constant(Op op, Type type, long bits) {}

    private final Symbol symbol;
    private final Signature signature;
    private final Set<Attribute> attributes = EnumSet.noneOf(Attribute.class);
    private final List<Value> parameters = new ArrayList<>();
    private final List<Value> slots = new ArrayList<>();
    private final List<Block> blocks = new ArrayList<>();
    private final Map<Constant, Value> constants = new HashMap<>();
    private final Map<String, Value> globals = new HashMap<>();
    private Position position = Position.NONE;
    private int valueLimit;
    private int blockLimit;

    final Set<String> labels = new TreeSet<>();

    /** Makes a function that has its parameters and an empty entry block. */
    public Function(Symbol symbol, Signature signature) {
        this.symbol = symbol;
        this.signature = signature;
        for (Signature.Piece piece : signature.parameters()) {
            parameters.add(create(Op.PARAM, piece.type()).setImmediate(parameters.size()));
        }
        newBlock();
    }

    public Symbol symbol() {
        return symbol;
    }

    public String name() {
        return symbol.name();
    }

    public Signature signature() {
        return signature;
    }

    /** The function's own set, for callers to change. */
    public Set<Attribute> attributes() {
        return attributes;
    }

    public boolean has(Attribute attribute) {
        return attributes.contains(attribute);
    }

    public Position position() {
        return position;
    }

    public void setPosition(Position value) {
        position = value;
    }

    /** The labels of blocks, those that have been removed included. Data may name them, so all must be defined. */
    public Set<String> labels() {
        return labels;
    }

    // Blocks.

    public Block entry() {
        return blocks.get(0);
    }

    /** The function's own list, the entry first: copy it before adding or removing blocks in a loop. */
    public List<Block> blocks() {
        return blocks;
    }

    public int blockLimit() {
        return blockLimit;
    }

    public Block newBlock() {
        Block block = new Block(this, blockLimit++);
        blocks.add(block);
        return block;
    }

    /** The reachable blocks, each before its successors except across back edges, and first successors first. */
    public List<Block> reversePostorder() {
        List<Block> order = new ArrayList<>(blocks.size());
        int[] visited = new int[blockLimit];
        Deque<Block> path = new ArrayDeque<>();
        path.push(entry());
        visited[entry().id()] = 1;
        while (!path.isEmpty()) {
            Block block = path.element();
            // A visited block's count is one more than the successors that it has tried, from the last one down.
            int index = block.successors().size() - visited[block.id()]++;
            if (index < 0) {
                order.add(path.pop());
            } else if (visited[block.successor(index).id()] == 0) {
                visited[block.successor(index).id()] = 1;
                path.push(block.successor(index));
            }
        }
        Collections.reverse(order);
        return order;
    }

    /** Removes the blocks that the entry does not reach, and returns how many went. */
    public int removeUnreachableBlocks() {
        List<Block> reachable = reversePostorder();
        int removed = blocks.size() - reachable.size();
        if (removed > 0) {
            BitSet kept = new BitSet(blockLimit);
            reachable.forEach(block -> kept.set(block.id()));
            List<Block> dead =
                    blocks.stream().filter(block -> !kept.get(block.id())).toList();
            dead.forEach(Block::dropEdges);
            dead.forEach(block -> block.forEach(Value::remove));
            blocks.removeIf(block -> !kept.get(block.id()));
        }
        return removed;
    }

    // Values.

    public int valueLimit() {
        return valueLimit;
    }

    /** The number of instructions. */
    public int size() {
        int size = 0;
        for (Block block : blocks) {
            size += block.size();
        }
        return size;
    }

    public boolean contains(Op op) {
        for (Block block : blocks) {
            for (Value value = block.first(); value != null; value = value.next) {
                if (value.is(op)) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Whether the function calls setjmp or its kin, so that control may come back to the call from anywhere. */
    public boolean callsSetjmp() {
        for (Block block : blocks) {
            for (Value value : block) {
                if (value.has(Flag.RETURNS_TWICE)) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Makes an instruction that stands in no block yet. */
    public Value create(Op op, Type type, Value... operands) {
        return new Value(valueLimit++, op, type).become(op, operands);
    }

    public List<Value> parameters() {
        return parameters;
    }

    /** The constant with these bits, which are cut to the type. */
    public Value constant(Type type, long bits) {
        return shared(new Constant(Op.CONST, type, type.wrap(bits)));
    }

    public Value constant(boolean truth) {
        return constant(Type.I1, truth ? 1 : 0);
    }

    public Value floatConstant(Type type, double number) {
        return constant(type, Arithmetic.fromDouble(type, number));
    }

    public Value undef(Type type) {
        return shared(new Constant(Op.UNDEF, type, 0));
    }

    /** The address of a function, a label or a variable that is not thread-local. */
    public Value address(Symbol target) {
        return globals.computeIfAbsent(
                target.name(), name -> create(Op.GLOBAL, Type.PTR).setDetail(target));
    }

    /** The addresses that {@link #address} has given out, in no promised order. */
    public Collection<Value> addresses() {
        return globals.values();
    }

    /** Makes an object in the frame, and returns its address. It takes room only while it has users. */
    public Value newSlot(long size, int alignment) {
        Value slot = create(Op.SLOT, Type.PTR).setDetail(new Slot(size, alignment));
        slots.add(slot);
        return slot;
    }

    /** The slots that have users. */
    public List<Value> slots() {
        return slots.stream().filter(slot -> !slot.isUnused()).toList();
    }

    private Value shared(Constant key) {
        return constants.computeIfAbsent(
                key, absent -> create(key.op(), key.type()).setImmediate(key.bits()));
    }

    @Override
    public String toString() {
        return name();
    }
}
