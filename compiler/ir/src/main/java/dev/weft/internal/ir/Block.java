package dev.weft.internal.ir;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A basic block: phis, then other instructions, then a terminator.
 *
 * <p>A phi has one operand for each predecessor, in their order. No two edges join the same pair of blocks, and none
 * leads to the entry. The methods that change edges keep phis in step, as each says.
 */
public final class Block extends Numbered implements Iterable<Value> {
    private static final int FEW_EDGES = 16;

    private final Function function;
    private final List<Block> predecessors = new ArrayList<>(2);
    private final List<Block> successors = new ArrayList<>(2);
    private @Nullable Value first;
    private @Nullable Value last;
    private int size;
    private int asPredecessor;
    private String name = "";
    private String label = "";

    Block(Function function, int id) {
        super(id);
        this.function = function;
    }

    public Function function() {
        return function;
    }

    /** A name for people, or empty. */
    public String name() {
        return name;
    }

    public void setName(String value) {
        name = value;
    }

    /**
     * The symbol by which this block's address is taken, or empty. A labelled block has at most one predecessor, which
     * ends in an indirect jump, so its edge never needs splitting. It is not copied, bypassed or merged into that
     * predecessor. If it is removed, the back end still defines the label.
     */
    public String label() {
        return label;
    }

    public void setLabel(String value) {
        label = value;
        function.labels.add(value);
    }

    // Instructions.

    public @Nullable Value first() {
        return first;
    }

    public int size() {
        return size;
    }

    public boolean isTerminated() {
        return last != null && last.op().isTerminator();
    }

    public Value terminator() {
        if (last == null || !last.op().isTerminator()) {
            throw new IllegalStateException(this + " has no terminator");
        }
        return last;
    }

    public boolean hasPhis() {
        return first != null && first.is(Op.PHI);
    }

    /** A copy of the list of phis. */
    public List<Value> phis() {
        List<Value> phis = new ArrayList<>();
        for (Value value = first; value != null && value.is(Op.PHI); value = value.next) {
            phis.add(value);
        }
        return phis;
    }

    /** The first instruction that is not a phi. */
    public Value afterPhis() {
        return Objects.requireNonNull(skipPhis(), "the block has no terminator");
    }

    /** Adds a phi, with no operands yet. */
    public Value addPhi(Type type) {
        Value phi = function.create(Op.PHI, type);
        insert(phi, skipPhis());
        return phi;
    }

    /** Puts an instruction at the very end, taking it from where it stands, if anywhere. */
    public Value append(Value value) {
        insert(value, null);
        return value;
    }

    /** A copy of the list of instructions. */
    public List<Value> instructions() {
        List<Value> all = new ArrayList<>(size);
        forEach(all::add);
        return all;
    }

    /** Walks the instructions. The current one may be moved or removed, but not the one after it. */
    @Override
    public Iterator<Value> iterator() {
        return new Iterator<>() {
            private @Nullable Value coming = first;

            @Override
            public boolean hasNext() {
                return coming != null;
            }

            @Override
            public Value next() {
                Value current = coming;
                if (current == null) {
                    throw new NoSuchElementException();
                }
                coming = current.next;
                return current;
            }
        };
    }

    private @Nullable Value skipPhis() {
        Value value = first;
        while (value != null && value.is(Op.PHI)) {
            value = value.next;
        }
        return value;
    }

    void insert(Value value, @Nullable Value before) {
        if (value == before) {
            return;
        }
        if (value.block != null) {
            value.block.detach(value);
        }
        join(before == null ? last : before.previous, value);
        join(value, before);
        value.block = this;
        size++;
    }

    void detach(Value value) {
        join(value.previous, value.next);
        value.block = null;
        value.previous = null;
        value.next = null;
        size--;
    }

    private void join(@Nullable Value earlier, @Nullable Value later) {
        if (earlier == null) {
            first = later;
        } else {
            earlier.next = later;
        }
        if (later == null) {
            last = earlier;
        } else {
            later.previous = earlier;
        }
    }

    // Edges. The lists are the block's own: callers do not change them, and copy them before changing edges.

    public List<Block> predecessors() {
        return predecessors;
    }

    public List<Block> successors() {
        return successors;
    }

    public Block predecessor(int index) {
        return predecessors.get(index);
    }

    public Block successor(int index) {
        return successors.get(index);
    }

    /** The index of a predecessor, or -1. Those of a big join remember theirs, so that a walk over all is linear. */
    public int predecessorIndex(Block predecessor) {
        if (predecessors.size() <= FEW_EDGES) {
            return predecessors.indexOf(predecessor);
        }
        if (!isInPlace(predecessor)) {
            for (int i = 0; i < predecessors.size(); i++) {
                predecessors.get(i).asPredecessor = i;
            }
        }
        return isInPlace(predecessor) ? predecessor.asPredecessor : -1;
    }

    private boolean isInPlace(Block predecessor) {
        return predecessor.asPredecessor < predecessors.size() && predecessor(predecessor.asPredecessor) == predecessor;
    }

    /** Adds a last successor. The caller then adds an operand to each of its phis. */
    public void link(Block successor) {
        successors.add(successor);
        successor.predecessors.add(this);
    }

    /** Removes the terminator and all outgoing edges, with their phi operands. */
    public void unterminate() {
        terminator().remove();
        dropEdges();
    }

    /** Replaces the terminator by a jump to one of its successors, whose phis keep their operands. */
    public void jumpOnlyTo(Block kept) {
        for (Block successor : successors) {
            if (successor != kept) {
                successor.dropPredecessor(this);
            }
        }
        successors.clear();
        successors.add(kept);
        terminator().become(Op.JUMP);
    }

    /**
     * Makes the edge to {@code from} lead to {@code to}, and drops its operands from the phis of {@code from}. If that
     * makes a new edge, the caller adds an operand to each phi of {@code to}. If {@code to} is a successor of this
     * branch or switch already, the two edges become one, and its phis keep what they have.
     *
     * @return whether the edge is new
     */
    public boolean redirect(Block from, Block to) {
        int index = successors.indexOf(from);
        int existing = successors.indexOf(to);
        if (existing < 0) {
            from.dropPredecessor(this);
            successors.set(index, to);
            to.predecessors.add(this);
        } else if (existing != index && successors.size() == 2) {
            jumpOnlyTo(to);
        } else if (existing != index) {
            from.dropPredecessor(this);
            // The default has to stay first, so the earlier of the two places is the one that is kept.
            int kept = Math.min(index, existing);
            int removed = Math.max(index, existing);
            successors.set(kept, to);
            successors.remove(removed);
            terminator().setDetail(terminator().cases().merging(removed, kept));
        }
        return existing < 0;
    }

    /** Exchanges a branch's two successors, with its hint. The caller inverts the condition. */
    public void swapSuccessors() {
        Collections.swap(successors, 0, 1);
        Value branch = terminator();
        branch.setImmediate(branch.immediate() == 0 ? 0 : 100 - branch.immediate());
    }

    /** Puts a new block on the edge to a successor. Phis keep their operands. */
    public Block splitEdge(Block successor) {
        Block middle = function.newBlock();
        middle.append(
                function.create(Op.JUMP, Type.VOID).setPosition(terminator().position()));
        successors.set(successors.indexOf(successor), middle);
        successor.replacePredecessor(this, middle);
        middle.predecessors.add(this);
        middle.successors.add(successor);
        return middle;
    }

    /** Moves an instruction, those after it and the outgoing edges to a new block. This one is left unterminated. */
    public Block splitBefore(Value start) {
        Block tail = function.newBlock();
        tail.takeOver(this, start);
        return tail;
    }

    /**
     * Replaces this block's jump by the contents of its successor, which has no other predecessor. That is left empty,
     * for {@link Function#removeUnreachableBlocks} to drop.
     */
    public void absorbSuccessor() {
        Block successor = successors.get(0);
        for (Value phi : successor.phis()) {
            phi.replaceWith(phi.operand(0));
        }
        unterminate();
        takeOver(successor, successor.first);
    }

    /** Makes some predecessors reach this block through a new one, which merges their phi operands. */
    public Block mergePredecessors(List<Block> merged) {
        Block middle = function.newBlock();
        List<Value> phis = phis();
        List<Value> incoming = new ArrayList<>();
        int[] indexes = merged.stream().mapToInt(this::predecessorIndex).toArray();
        for (Value phi : phis) {
            Value value = phi.operand(indexes[0]);
            if (Arrays.stream(indexes).anyMatch(index -> phi.operand(index) != phi.operand(indexes[0]))) {
                value = middle.addPhi(phi.type()).setName(phi.name());
                for (int index : indexes) {
                    value.addOperand(phi.operand(index));
                }
            }
            incoming.add(value);
        }
        for (Block predecessor : List.copyOf(merged)) {
            predecessor.redirect(this, middle);
        }
        middle.append(function.create(Op.JUMP, Type.VOID));
        middle.link(this);
        for (int i = 0; i < phis.size(); i++) {
            phis.get(i).addOperand(incoming.get(i));
        }
        return middle;
    }

    private void takeOver(Block source, @Nullable Value start) {
        Value value = start;
        while (value != null) {
            Value following = value.next;
            append(value);
            value = following;
        }
        for (Block successor : source.successors) {
            successor.replacePredecessor(source, this);
        }
        successors.addAll(source.successors);
        source.successors.clear();
    }

    void dropEdges() {
        for (Block successor : successors) {
            successor.dropPredecessor(this);
        }
        successors.clear();
    }

    private void replacePredecessor(Block old, Block replacement) {
        replacement.asPredecessor = predecessorIndex(old);
        predecessors.set(replacement.asPredecessor, replacement);
    }

    /** The last predecessor takes the place of the one that goes, and so does each phi's last operand. */
    private void dropPredecessor(Block predecessor) {
        int index = predecessorIndex(predecessor);
        predecessor(predecessors.size() - 1).asPredecessor = index;
        Collections.swap(predecessors, index, predecessors.size() - 1);
        predecessors.remove(predecessors.size() - 1);
        for (Value phi = first; phi != null && phi.is(Op.PHI); phi = phi.next) {
            phi.swapOutOperand(index);
        }
    }

    @Override
    public String toString() {
        return name.isEmpty() ? "b" + id() : name;
    }
}
