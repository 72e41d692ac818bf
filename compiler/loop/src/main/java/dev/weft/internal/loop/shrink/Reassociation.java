package dev.weft.internal.loop.shrink;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Refills the leaves of each tree of one associative operation so that operands are consumed in the order in which they
 * are produced. The tree keeps its shape and its places, which may lie in several blocks of a region. Chains of
 * subtractions count, through their left sides.
 */
final class Reassociation {
    /** An operand of one of a tree's instructions that is not itself part of the tree. */
    private record Leaf(Value user, int index, Value value) {}

    private final Map<Value, Integer> places = new HashMap<>();
    private final Set<Value> inTrees = new HashSet<>();

    private final Dominators dominators;

    private Reassociation(Dominators dominators) {
        this.dominators = dominators;
    }

    static void run(Region region, Dominators dominators, int minLeaves, boolean floats) {
        Reassociation pass = new Reassociation(dominators);
        List<Value> instructions = region.instructions();
        instructions.forEach(value -> pass.places.put(value, pass.places.size()));
        for (int i = instructions.size() - 1; i >= 0; i--) {
            Value root = instructions.get(i);
            if (qualifies(root, floats) && !pass.inTrees.contains(root)) {
                pass.refill(root, minLeaves);
            }
        }
    }

    private static boolean qualifies(Value value, boolean floats) {
        return switch (value.op()) {
            case ADD, SUB, MUL, AND, OR, XOR, SMIN, SMAX, UMIN, UMAX -> true;
            case FADD, FSUB, FMUL -> floats;
            default -> false;
        };
    }

    private void refill(Value root, int minLeaves) {
        boolean subtracts = !root.op().isCommutative();
        List<Value> nodes = new ArrayList<>(List.of(root));
        List<Leaf> slots = new ArrayList<>();
        for (int n = 0; n < nodes.size(); n++) {
            for (int i = 0; i < 2; i++) {
                Value operand = nodes.get(n).operand(i);
                if (operand.is(root.op())
                        && operand.hasOneUse()
                        && places.containsKey(operand)
                        && !(subtracts && i == 1)) {
                    nodes.add(operand);
                } else {
                    slots.add(new Leaf(nodes.get(n), i, operand));
                }
            }
        }
        inTrees.addAll(nodes);
        if (slots.size() < minLeaves) {
            return;
        }
        slots.sort(Comparator.comparingLong((Leaf leaf) -> place(leaf.user())).thenComparingInt(Leaf::index));
        List<Leaf> sorted = slots.stream()
                .sorted(Comparator.comparingLong(leaf -> place(leaf.value())))
                .toList();
        for (int i = 0; i < slots.size(); i++) {
            slots.get(i)
                    .user()
                    .setFlags(0)
                    .setOperand(slots.get(i).index(), sorted.get(i).value());
        }
        int minuend = sorted.indexOf(slots.get(0));
        if (subtracts && minuend > 0) {
            Value adder = slots.get(minuend).user();
            Value first = slots.get(0).user();
            adder.become(root.is(Op.SUB) ? Op.ADD : Op.FADD, adder.operands());
            Value negation = Builder.before(first).unary(root.is(Op.SUB) ? Op.NEG : Op.FNEG, first.operand(0));
            first.setOperand(0, negation);
        }
    }

    /**
     * Constants come first, then other leaves, then instructions in order: all of a tree's dominate its root, and so
     * each other. Ties, as between the values of a block outside the region, keep their slots' order.
     */
    private long place(Value value) {
        if (!value.isPlaced()) {
            return value.isConstant() ? -2 : -1;
        }
        return ((long) dominators.rank(value.block()) << Integer.SIZE) + places.getOrDefault(value, 0);
    }
}
