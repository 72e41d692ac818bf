package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The natural loops of a function and their nesting. A cycle with several entries is not a loop. */
public final class LoopForest {
    private final Dominators dominators;
    private final List<Loop> loops = new ArrayList<>();
    private final @Nullable Loop[] innermost;

    public LoopForest(Function function) {
        this(function, new Dominators(function));
    }

    public LoopForest(Function function, Dominators dominators) {
        this.dominators = dominators;
        innermost = new Loop[function.blockLimit()];
        List<Block> order = dominators.order();
        for (int i = order.size() - 1; i >= 0; i--) {
            discover(order.get(i));
        }
        for (Block block : order) {
            Loop owner = loopOf(block);
            if (owner != null) {
                owner.ownBlocks.add(block);
            }
            for (Loop loop = owner; loop != null; loop = loop.parent) {
                loop.blocks.add(block);
            }
        }
        for (int i = loops.size() - 1; i >= 0; i--) {
            Loop loop = loops.get(i);
            loop.depth = loop.parent == null ? 1 : loop.parent.depth + 1;
            if (loop.parent != null) {
                loop.parent.children.add(loop);
            }
        }
        number();
    }

    private void number() {
        int next = 0;
        for (Loop loop : loops) {
            if (loop.parent == null) {
                loop.firstNumber = next;
                next += loop.loopCount;
            } else {
                // Relative to the parent's, until that is known.
                loop.firstNumber = loop.parent.loopCount;
                loop.parent.loopCount += loop.loopCount;
            }
        }
        for (int i = loops.size() - 1; i >= 0; i--) {
            Loop loop = loops.get(i);
            loop.firstNumber += loop.parent == null ? 0 : loop.parent.firstNumber;
        }
    }

    public Dominators dominators() {
        return dominators;
    }

    /** All loops, each before those that contain it. */
    public List<Loop> loops() {
        return loops;
    }

    /** The innermost loop around a block. A block that is newer than the forest has none. */
    public @Nullable Loop loopOf(Block block) {
        return block.id() < innermost.length ? innermost[block.id()] : null;
    }

    public int depth(Block block) {
        Loop loop = loopOf(block);
        return loop == null ? 0 : loop.depth;
    }

    /** Walks backwards from the header's back edges. Inner loops are known by now, and are crossed in one step. */
    private void discover(Block header) {
        Deque<Block> pending = new ArrayDeque<>(0);
        for (Block predecessor : header.predecessors()) {
            if (dominators.dominates(header, predecessor)) {
                pending.push(predecessor);
            }
        }
        if (pending.isEmpty()) {
            return;
        }
        Loop loop = new Loop(header, this);
        loops.add(loop);
        innermost[header.id()] = loop;
        while (!pending.isEmpty()) {
            Block block = pending.pop();
            Loop owner = loopOf(block);
            while (owner != null && owner.parent != null) {
                owner = owner.parent;
            }
            if (owner == null && dominators.isReachable(block)) {
                innermost[block.id()] = loop;
                pending.addAll(block.predecessors());
            } else if (owner != null && owner != loop) {
                owner.parent = loop;
                pending.addAll(owner.header().predecessors());
            }
        }
    }
}
