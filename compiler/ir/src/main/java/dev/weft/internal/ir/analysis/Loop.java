package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A natural loop: a header, and the blocks that reach one of its back edges without passing it. */
public final class Loop {
    private final Block header;
    private final LoopForest forest;
    final List<Block> blocks = new ArrayList<>();
    final List<Block> ownBlocks = new ArrayList<>();
    final List<Loop> children = new ArrayList<>();

    @Nullable
    Loop parent;

    int depth;

    // In a depth-first numbering of the forest, this loop and those in it have the numbers from the first on.
    int firstNumber;
    int loopCount = 1;

    Loop(Block header, LoopForest forest) {
        this.header = header;
        this.forest = forest;
    }

    public Block header() {
        return header;
    }

    /** All blocks, those of inner loops too, in reverse postorder. */
    public List<Block> blocks() {
        return blocks;
    }

    /** The blocks that lie in no inner loop, in reverse postorder. */
    public List<Block> ownBlocks() {
        return ownBlocks;
    }

    public @Nullable Loop parent() {
        return parent;
    }

    public List<Loop> children() {
        return children;
    }

    public boolean isInnermost() {
        return children.isEmpty();
    }

    /** 1 for an outermost loop. */
    public int depth() {
        return depth;
    }

    public boolean contains(Block block) {
        Loop inner = forest.loopOf(block);
        return inner != null && inner.firstNumber >= firstNumber && inner.firstNumber < firstNumber + loopCount;
    }

    /** Whether the value is computed in the loop. */
    public boolean contains(Value value) {
        return value.isPlaced() && contains(value.block());
    }

    /** The block that does nothing but lead to the header and is the only way in, if there is one. */
    public @Nullable Block preheader() {
        Block entry = onlyPredecessor(false);
        return entry != null && entry.terminator().is(Op.JUMP) ? entry : null;
    }

    /** The source of the back edge, if there is only one. */
    public @Nullable Block latch() {
        return onlyPredecessor(true);
    }

    /** The blocks in the loop that have a successor outside it. */
    public List<Block> exitingBlocks() {
        List<Block> exiting = new ArrayList<>();
        for (Block block : blocks) {
            if (!block.successors().stream().allMatch(this::contains)) {
                exiting.add(block);
            }
        }
        return exiting;
    }

    /** The blocks outside the loop that have a predecessor in it. */
    public List<Block> exits() {
        Set<Block> exits = new LinkedHashSet<>();
        for (Block block : blocks) {
            for (Block successor : block.successors()) {
                if (!contains(successor)) {
                    exits.add(successor);
                }
            }
        }
        return new ArrayList<>(exits);
    }

    /** A copy of the list of instructions, block by block. */
    public List<Value> instructions() {
        List<Value> all = new ArrayList<>();
        blocks.forEach(block -> block.forEach(all::add));
        return all;
    }

    /** The number of instructions. */
    public int size() {
        return blocks.stream().mapToInt(Block::size).sum();
    }

    /** Where remarks on the loop point: the test that closes it, or else its first instruction with a position. */
    public Position position() {
        Block latch = latch();
        if (latch != null && latch.terminator().position().isKnown()) {
            return latch.terminator().position();
        }
        return instructions().stream()
                .map(Value::position)
                .filter(Position::isKnown)
                .findFirst()
                .orElse(Position.NONE);
    }

    private @Nullable Block onlyPredecessor(boolean inside) {
        Block found = null;
        for (Block predecessor : header.predecessors()) {
            if (contains(predecessor) == inside) {
                if (found != null) {
                    return null;
                }
                found = predecessor;
            }
        }
        return found;
    }
}
