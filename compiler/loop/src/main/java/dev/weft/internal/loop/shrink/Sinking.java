package dev.weft.internal.loop.shrink;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Moves expression trees down to their users. A tree is a computation or load with those operands that only it uses.
 * It moves if its leaves stay live anyway, so that its own range shrinks and no other grows; or if the leaves that it
 * keeps alive longer are shared with enough other users to make that a gain. Otherwise it goes part of the way: as far
 * as its leaves are live and its loads may go.
 *
 * <p>First each instruction pulls its operands' trees directly before itself, the one that needs more registers first
 * (Sethi and Ullman, 1970). Then each value with several users sinks to the user that dominates the others.
 */
final class Sinking {
    /**
     * Instructions in the order in which they run, the values that they take from outside, and the registers needed.
     */
    private record Tree(List<Value> nodes, Set<Value> leaves, int need) {
        Value root() {
            return nodes.get(nodes.size() - 1);
        }
    }

    private static final int MAX_TREE = 64;

    private final LoopForest forest;
    private final Aliasing aliasing;
    private final Map<Block, Set<Value>> liveOut = new HashMap<>();
    private final Map<Value, Tree> trees = new HashMap<>();

    /** Places that ascend within each block, with gaps so that a move seldom has to number the block again. */
    private final Map<Value, Double> places = new HashMap<>();

    /** The instructions that write, on any path between two of the blocks. */
    private final List<Value> writers = new ArrayList<>();

    private Sinking(List<Block> blocks, LoopForest forest, Liveness liveness, Aliasing aliasing) {
        this.forest = forest;
        this.aliasing = aliasing;
        for (Block block : blocks) {
            liveOut.put(block, new HashSet<>(liveness.liveOut(block)));
            number(block);
        }
        if (blocks.size() > 1) {
            Loop loop = forest.loopOf(blocks.get(0));
            for (Block block : loop == null ? forest.dominators().order() : loop.blocks()) {
                block.instructions().stream().filter(Value::writesMemory).forEach(writers::add);
            }
        }
    }

    /** Sinks within one block, or between the blocks of a region. */
    static void run(List<Block> blocks, LoopForest forest, Liveness liveness, Aliasing aliasing) {
        Sinking pass = new Sinking(blocks, forest, liveness, aliasing);
        for (Block block : blocks) {
            block.instructions().stream()
                    .filter(value -> !value.is(Op.PHI) && !value.is(Op.RESULT))
                    .forEach(pass::absorbOperands);
        }
        for (Block block : blocks) {
            List<Value> instructions = block.instructions();
            Collections.reverse(instructions);
            instructions.forEach(pass::sinkShared);
        }
    }

    private void absorbOperands(Value user) {
        List<Tree> absorbed = new ArrayList<>();
        Set<Value> leaves = new LinkedHashSet<>();
        for (Value operand : user.operands()) {
            Tree tree = operand.hasOneUse() ? trees.get(operand) : null;
            if (tree != null && tree.nodes().size() < MAX_TREE && canMove(tree, user)) {
                absorbed.add(tree);
                leaves.addAll(tree.leaves());
            } else if (Liveness.isTracked(operand)) {
                leaves.add(operand);
                if (tree != null) {
                    sinkPartly(tree, user);
                }
            }
        }
        absorbed.sort(Comparator.comparingInt(tree -> -tree.need()));
        List<Value> nodes = new ArrayList<>();
        int need = 1;
        for (int i = 0; i < absorbed.size(); i++) {
            nodes.addAll(absorbed.get(i).nodes());
            need = Math.max(need, absorbed.get(i).need() + i);
        }
        nodes.forEach(node -> move(node, user));
        if (user.op().isComputation() || (user.is(Op.LOAD) && user.isPlainAccess())) {
            nodes.add(user);
            trees.put(user, new Tree(nodes, leaves, need));
        }
    }

    private void sinkShared(Value root) {
        Tree tree = trees.get(root);
        if (tree == null || root.userCount() < 2 || Hoisting.hasFloatConstant(root)) {
            return;
        }
        Value first = root.user(0);
        for (Value user : root.users()) {
            first = precedes(user, first) ? user : first;
        }
        Value target = first;
        if (Arrays.stream(root.users())
                .anyMatch(user -> user.is(Op.PHI) || (user != target && !precedes(target, user)))) {
            return;
        }
        Value place =
                liveOut.containsKey(target.block()) ? target : root.block().terminator();
        if (canMove(tree, place)) {
            tree.nodes().forEach(node -> move(node, place));
        } else {
            sinkPartly(tree, place);
        }
    }

    /** Moves a tree down its own block, to the last use of a leaf or to what stands in the way of a load. */
    private void sinkPartly(Tree tree, Value target) {
        Value root = tree.root();
        Value stop = target.block() == root.block() ? target : root.block().terminator();
        for (Value leaf : tree.leaves()) {
            Value last = isLiveOut(leaf, root.block()) ? stop : lastUse(leaf, root.block());
            stop = last != null && precedes(last, stop) ? last : stop;
        }
        if (!precedes(root, stop) || tree.nodes().stream().anyMatch(node -> node.block() != root.block())) {
            return;
        }
        for (Value node : tree.nodes()) {
            stop = node.isSpeculatable() ? stop : firstObstacle(node, stop);
        }
        Value place = stop;
        if (precedes(root, place)) {
            tree.nodes().forEach(node -> move(node, place));
        }
    }

    /**
     * A leaf that the move keeps alive takes a register where the root gives one up. But it does so once for all the
     * trees that use it, so each of them bears a share.
     */
    private boolean canMove(Tree tree, Value target) {
        double cost = 0;
        for (Value leaf : tree.leaves()) {
            cost += isLiveBefore(leaf, target) ? 0 : 1.0 / leaf.userCount();
        }
        return cost < 1 && tree.nodes().stream().allMatch(node -> node.isSpeculatable() || isUndisturbed(node, target));
    }

    /** Whether a load would read the same at the target, and a division trap before the same effects. */
    private boolean isUndisturbed(Value node, Value target) {
        if (node.block() != target.block()) {
            return node.is(Op.LOAD)
                    && writers.size() <= MAX_TREE
                    && writers.stream().noneMatch(writer -> Hoisting.disturbs(writer, node, aliasing));
        }
        return firstObstacle(node, target) == target;
    }

    private Value firstObstacle(Value node, Value limit) {
        for (Value between = node; between != null && between != limit; between = between.next()) {
            if (Hoisting.disturbs(between, node, aliasing)) {
                return between;
            }
        }
        return limit;
    }

    private boolean isLiveBefore(Value value, Value point) {
        if (isLiveOut(value, point.block())) {
            return true;
        }
        Value last = lastUse(value, point.block());
        return last != null && !precedes(last, point);
    }

    private boolean isLiveOut(Value value, Block block) {
        return liveOut.getOrDefault(block, Set.of()).contains(value);
    }

    private @Nullable Value lastUse(Value value, Block block) {
        Value last = null;
        for (int i = 0; i < value.userCount(); i++) {
            Value user = value.user(i);
            if (user.block() == block && !user.is(Op.PHI) && (last == null || precedes(last, user))) {
                last = user;
            }
        }
        return last;
    }

    /** Of two instructions in a block outside these, either may be said to precede the other. */
    private boolean precedes(Value one, Value other) {
        if (one.block() != other.block()) {
            return forest.dominators().dominates(one.block(), other.block());
        }
        return places.getOrDefault(one, 0.0) < places.getOrDefault(other, 0.0)
                || (!places.containsKey(one) && one != other);
    }

    private void move(Value node, Value target) {
        node.moveBefore(target);
        double above = node.previous() == null ? 0 : places.getOrDefault(node.previous(), 0.0);
        double below = places.getOrDefault(target, 0.0);
        places.put(node, (above + below) / 2);
        if (below - above < 1e-6) {
            number(target.block());
        }
    }

    private void number(Block block) {
        double place = 0;
        for (Value value : block) {
            places.put(value, ++place);
        }
    }
}
