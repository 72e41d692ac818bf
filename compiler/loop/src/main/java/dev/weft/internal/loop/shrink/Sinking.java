package dev.weft.internal.loop.shrink;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Liveness;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Moves expression trees down to their users. A tree is a computation or load with those operands that only it uses;
 * it moves only if its leaves stay live anyway, so its own range shrinks and no other grows.
 *
 * <p>First each instruction pulls its operands' trees directly before itself, the one that needs more registers first
 * (Sethi and Ullman, 1970). Then each value with several users sinks to the user that dominates the others.
 */
final class Sinking {
    /** Instructions in the order in which they run, the values that they take from outside, and the registers needed. */
    private record Tree(List<Value> nodes, Set<Value> leaves, int need) {}

    private static final int MAX_TREE = 64;

    private final List<Block> region;
    private final Dominators dominators;
    private final Aliasing aliasing;
    private final Map<Block, Set<Value>> liveOut = new HashMap<>();
    private final Map<Value, Tree> trees = new HashMap<>();

    /** Places that ascend within each block, with gaps so that a move seldom has to number the block again. */
    private final Map<Value, Double> places = new HashMap<>();

    Sinking(List<Block> region, Liveness liveness, Dominators dominators) {
        this.region = region;
        this.dominators = dominators;
        aliasing = new Aliasing(region.get(0).function());
        for (Block block : region) {
            liveOut.put(block, new HashSet<>(liveness.liveOut(block)));
            number(block);
        }
    }

    void run() {
        for (Block block : region) {
            block.instructions().stream()
                    .filter(value -> !value.is(Op.PHI) && !value.is(Op.RESULT))
                    .forEach(this::absorbOperands);
        }
        for (Block block : region) {
            List<Value> instructions = block.instructions();
            Collections.reverse(instructions);
            instructions.forEach(this::sinkShared);
        }
    }

    private void absorbOperands(Value user) {
        List<Tree> absorbed = new ArrayList<>();
        Set<Value> leaves = new HashSet<>();
        for (Value operand : user.operands()) {
            Tree tree = operand.hasOneUse() ? trees.get(operand) : null;
            if (tree != null && tree.nodes().size() < MAX_TREE && canMove(tree, user)) {
                absorbed.add(tree);
                leaves.addAll(tree.leaves());
            } else if (Liveness.isTracked(operand)) {
                leaves.add(operand);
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
        Value first = null;
        for (Value user : root.users()) {
            first = first == null || precedes(user, first) ? user : first;
        }
        Value target = first;
        if (target == null
                || Arrays.stream(root.users())
                        .anyMatch(user -> user.is(Op.PHI) || (user != target && !precedes(target, user)))) {
            return;
        }
        Value place =
                liveOut.containsKey(target.block()) ? target : root.block().terminator();
        if (canMove(tree, place)) {
            tree.nodes().forEach(node -> move(node, place));
        }
    }

    private boolean canMove(Tree tree, Value target) {
        return tree.leaves().stream().allMatch(leaf -> isLiveBefore(leaf, target))
                && tree.nodes().stream().allMatch(node -> node.isSpeculatable() || isUndisturbed(node, target));
    }

    /** Whether a load would read the same at the target, and a division trap before the same effects. */
    private boolean isUndisturbed(Value node, Value target) {
        if (node.block() != target.block()) {
            return node.is(Op.LOAD)
                    && region.stream()
                            .allMatch(block -> block.instructions().stream().noneMatch(other -> disturbs(other, node)));
        }
        for (Value between = node; between != null && between != target; between = between.next()) {
            if (disturbs(between, node)) {
                return false;
            }
        }
        return true;
    }

    private boolean disturbs(Value other, Value node) {
        return other.writesMemory()
                && (!node.is(Op.LOAD) || !other.isPlainAccess() || aliasing.mayEverOverlap(node, other));
    }

    private boolean isLiveBefore(Value value, Value point) {
        return liveOut.getOrDefault(point.block(), Set.of()).contains(value)
                || Arrays.stream(value.users())
                        .anyMatch(user -> user.block() == point.block() && !user.is(Op.PHI) && !precedes(user, point));
    }

    private boolean precedes(Value one, Value other) {
        if (one.block() != other.block()) {
            return dominators.dominates(one.block(), other.block());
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
