package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The dominator tree, after Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm" (2001). The tree is
 * numbered depth first, so a query takes constant time. Unreachable blocks are not in it.
 */
public final class Dominators {
    private final List<Block> order;
    private final int[] rank;
    private final int[] parent;
    private final int[] enter;
    private final int[] size;
    private final List<List<Block>> children;

    public Dominators(Function function) {
        order = function.reversePostorder();
        int count = order.size();
        rank = new int[function.blockLimit()];
        Arrays.fill(rank, -1);
        for (int i = 0; i < count; i++) {
            rank[order.get(i).id()] = i;
        }
        parent = new int[count];
        enter = new int[count];
        size = new int[count];
        children = new ArrayList<>(Collections.nCopies(count, List.of()));
        solve();
        number();
    }

    /** The reachable blocks in reverse postorder, where each comes after its dominators. */
    public List<Block> order() {
        return order;
    }

    /** The reachable blocks in depth-first order of the tree, where those that a block dominates directly follow it. */
    public List<Block> preorder() {
        Block[] blocks = new Block[order.size()];
        for (int i = 0; i < blocks.length; i++) {
            blocks[enter[i]] = order.get(i);
        }
        return Arrays.asList(blocks);
    }

    /** A block's index in {@link #order}. */
    public int rank(Block block) {
        return rank[block.id()];
    }

    public boolean isReachable(Block block) {
        return block.id() < rank.length && rank[block.id()] >= 0;
    }

    /** The immediate dominator; null for the entry. */
    public @Nullable Block parent(Block block) {
        return rank(block) == 0 ? null : order.get(parent[rank(block)]);
    }

    public List<Block> children(Block block) {
        return children.get(rank(block));
    }

    /** Whether every path to {@code lower} goes through {@code upper}. A block dominates itself. */
    public boolean dominates(Block upper, Block lower) {
        return isReachable(upper) && isReachable(lower) && contains(rank(upper), rank(lower));
    }

    public Block commonDominator(Block one, Block other) {
        int common = rank(one);
        while (!contains(common, rank(other))) {
            common = parent[common];
        }
        return order.get(common);
    }

    private boolean contains(int upper, int lower) {
        return enter[upper] <= enter[lower] && enter[lower] < enter[upper] + size[upper];
    }

    private void solve() {
        Arrays.fill(parent, -1);
        parent[0] = 0;
        int[] passed = new int[parent.length];
        int join = 0;
        boolean changed = true;
        while (changed) {
            changed = false;
            for (int i = 1; i < parent.length; i++) {
                int dominator = -1;
                join++;
                for (Block predecessor : order.get(i).predecessors()) {
                    int from = rank(predecessor);
                    if (from >= 0 && parent[from] >= 0) {
                        dominator = dominator < 0 ? from : intersect(from, dominator, passed, join);
                    }
                }
                changed |= parent[i] != dominator;
                parent[i] = dominator;
            }
        }
    }

    /** A block that the climb has passed for this join lies below the answer so far, so none is passed twice. */
    private int intersect(int next, int soFar, int[] passed, int join) {
        int left = next;
        int right = soFar;
        while (left != right && passed[left] != join) {
            if (left > right) {
                passed[left] = join;
                left = parent[left];
            } else {
                passed[right] = join;
                right = parent[right];
            }
        }
        return right;
    }

    private void number() {
        Arrays.fill(size, 1);
        for (int i = parent.length - 1; i > 0; i--) {
            size[parent[i]] += size[i];
        }
        int[] used = new int[parent.length];
        for (int i = 1; i < parent.length; i++) {
            int above = parent[i];
            if (used[above] == 0) {
                children.set(above, new ArrayList<>(2));
            }
            children.get(above).add(order.get(i));
            enter[i] = enter[above] + 1 + used[above];
            used[above] += size[i];
        }
    }
}
