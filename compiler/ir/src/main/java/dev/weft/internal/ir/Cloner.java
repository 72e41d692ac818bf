package dev.weft.internal.ir;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Copies instructions and blocks, within a function or into another, and remembers which copy is whose. */
public final class Cloner {
    private final Function target;
    private final boolean foreign;
    private final Map<Value, Value> values = new HashMap<>();
    private final Map<Block, Block> blocks = new HashMap<>();

    /** When the two functions differ, the caller maps the parameters, and slots are copied as they are met. */
    public Cloner(Function source, Function target) {
        this.target = target;
        this.foreign = source != target;
    }

    /** Makes copies use a replacement wherever the original uses a value. */
    public void map(Value original, Value replacement) {
        values.put(original, replacement);
    }

    /** What stands for a value in the copy: itself, if it was neither copied nor mapped. */
    public Value get(Value original) {
        Value known = values.get(original);
        if (known != null || !foreign) {
            return known == null ? original : known;
        }
        Value leaf = switch (original.op()) {
            case CONST -> target.constant(original.type(), original.immediate());
            case UNDEF -> target.undef(original.type());
            case GLOBAL -> target.address(original.symbol());
            case SLOT ->
                target.newSlot(original.slot().size(), original.slot().alignment())
                        .setName(original.name());
            default -> throw new IllegalStateException(original + " has no copy");
        };
        map(original, leaf);
        return leaf;
    }

    /** The copy of a block, or itself if it was not copied. */
    public Block get(Block original) {
        return blocks.getOrDefault(original, original);
    }

    /** Copies an instruction, with what stands for its operands now. The copy is in no block yet. */
    public Value copy(Value original) {
        Value copy = blank(original);
        fillOperands(original, copy);
        map(original, copy);
        return copy;
    }

    /**
     * Copies blocks and their outgoing edges. An edge that leaves the set leads to the original successor, whose phis
     * get an operand for it. Edges into the set are not copied: the caller links the copy, and adds to its phis.
     */
    public void copy(List<Block> originals) {
        for (Block original : originals) {
            Block copy = target.newBlock();
            blocks.put(original, copy);
            for (Value instruction : original) {
                map(instruction, copy.append(blank(instruction)));
            }
        }
        for (Block original : originals) {
            for (Value instruction : original) {
                if (!instruction.is(Op.PHI)) {
                    fillOperands(instruction, get(instruction));
                }
            }
            for (Block successor : original.successors()) {
                copyEdge(original, successor);
            }
        }
    }

    private void copyEdge(Block from, Block to) {
        get(from).link(get(to));
        if (to.hasPhis()) {
            int index = to.predecessorIndex(from);
            for (Value phi : to.phis()) {
                (blocks.containsKey(to) ? get(phi) : phi).addOperand(get(phi.operand(index)));
            }
        }
    }

    private Value blank(Value original) {
        return target.create(original.op(), original.type())
                .setImmediate(original.immediate())
                .setFlags(original.flags())
                .setDetail(original.detail())
                .setPosition(original.position())
                .setName(original.name());
    }

    private void fillOperands(Value original, Value copy) {
        for (int i = 0; i < original.operandCount(); i++) {
            copy.addOperand(get(original.operand(i)));
        }
    }
}
