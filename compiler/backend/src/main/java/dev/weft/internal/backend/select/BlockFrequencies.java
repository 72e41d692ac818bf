package dev.weft.internal.backend.select;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import java.util.Arrays;
import java.util.List;

/**
 * Estimates how often each block runs, after Wu and Larus, "Static Branch Frequency and Program Profile Analysis"
 * (1994). Branches get probabilities from hints and heuristics. Then, from the innermost loop outwards, the chance of
 * coming back to each header gives its trip count.
 */
final class BlockFrequencies {
    private static final double COLD = 0.001;
    private static final double LOOP_EXIT = 0.06;
    private static final double NULL_POINTER = 0.25;
    private static final double EQUAL_OR_NEGATIVE = 0.35;
    private static final double CALLING = 0.33;
    private static final double MOST_TRIPS = 50;
    private static final double RAREST = 1e-7;
    private static final double HOTTEST = 1e12;

    private final LoopForest loops;
    private final boolean[] cold;
    private final double[][] probabilities;
    private final double[] frequencies;
    private final double[] trips;

    BlockFrequencies(Function function, LoopForest loops) {
        this.loops = loops;
        cold = new boolean[function.blockLimit()];
        probabilities = new double[function.blockLimit()][];
        frequencies = new double[function.blockLimit()];
        trips = new double[function.blockLimit()];
        Arrays.fill(trips, 1);
        List<Block> order = loops.dominators().order();
        for (int i = order.size() - 1; i >= 0; i--) {
            Block block = order.get(i);
            cold[block.id()] = isCold(block);
            probabilities[block.id()] = predict(block);
        }
        for (Loop loop : loops.loops()) {
            trips[loop.header().id()] = 1 / Math.max(1 - propagate(loop.blocks()), 1 / MOST_TRIPS);
        }
        propagate(order);
    }

    double of(Block block) {
        return Math.max(RAREST, frequencies[block.id()]);
    }

    double probability(Block block, int successor) {
        return probabilities[block.id()][successor];
    }

    /** Sends one execution from the first of the blocks through the others, and returns how much comes back to it. */
    private double propagate(List<Block> blocks) {
        Dominators dominators = loops.dominators();
        Block start = blocks.get(0);
        for (Block block : blocks) {
            frequencies[block.id()] = 0;
        }
        frequencies[start.id()] = 1;
        double returning = 0;
        for (Block block : blocks) {
            double frequency = Math.min(HOTTEST, frequencies[block.id()] * trips[block.id()]);
            frequencies[block.id()] = frequency;
            for (int i = 0; i < block.successors().size(); i++) {
                Block successor = block.successor(i);
                if (successor == start) {
                    returning += frequency * probability(block, i);
                } else if (dominators.rank(successor) > dominators.rank(block)) {
                    frequencies[successor.id()] += frequency * probability(block, i);
                }
            }
        }
        return returning;
    }

    /** Whether every path through the block ends the program or makes a call that is said to be rare. */
    private boolean isCold(Block block) {
        for (Value value : block) {
            if (value.is(Op.UNREACHABLE) || value.has(Flag.COLD)) {
                return true;
            }
        }
        for (Block successor : block.successors()) {
            if (!cold[successor.id()]) {
                return false;
            }
        }
        return !block.successors().isEmpty();
    }

    private double[] predict(Block block) {
        Value terminator = block.terminator();
        if (terminator.is(Op.BRANCH)) {
            double taken = predictBranch(block, terminator);
            return new double[] {taken, 1 - taken};
        }
        double[] weights = new double[block.successors().size()];
        Arrays.fill(weights, 1);
        double total = 0;
        for (int i = 0; i < weights.length; i++) {
            Block successor = block.successor(i);
            weights[i] *= cold[successor.id()] ? COLD : Math.pow(LOOP_EXIT, loopsLeft(block, successor));
            total += weights[i];
        }
        for (int i = 0; i < weights.length; i++) {
            weights[i] /= total;
        }
        return weights;
    }

    private double predictBranch(Block block, Value branch) {
        Block taken = block.successor(0);
        Block other = block.successor(1);
        if (branch.immediate() != 0) {
            return Math.min(0.99, Math.max(0.01, branch.immediate() / 100.0));
        }
        int further = loopsLeft(block, taken) - loopsLeft(block, other);
        if (further != 0 && !cold[(further > 0 ? taken : other).id()]) {
            double leaving = Math.pow(LOOP_EXIT, Math.abs(further));
            return further > 0 ? leaving : 1 - leaving;
        }
        if (cold[taken.id()] != cold[other.id()]) {
            return cold[taken.id()] ? COLD : 1 - COLD;
        }
        if (entersLoop(block, taken) != entersLoop(block, other)) {
            return entersLoop(block, taken) ? 1 - NULL_POINTER : NULL_POINTER;
        }
        double holds = predictTest(branch.operand(0));
        if (calls(taken) == calls(other)) {
            return holds;
        }
        // Two independent guesses combine by Dempster's rule.
        double byCall = calls(taken) ? CALLING : 1 - CALLING;
        return holds * byCall / (holds * byCall + (1 - holds) * (1 - byCall));
    }

    /** Whether a block makes a call that only the branch before it leads to. */
    private static boolean calls(Block block) {
        if (block.predecessors().size() == 1) {
            for (Value value : block) {
                if (value.is(Op.CALL)) {
                    return true;
                }
            }
        }
        return false;
    }

    private static double predictTest(Value test) {
        if (!test.is(Op.ICMP) && !test.is(Op.FCMP)) {
            return 0.5;
        }
        double equal = test.operand(0).type() == Type.PTR ? NULL_POINTER : EQUAL_OR_NEGATIVE;
        boolean withZero = test.operand(1).isConstant(0);
        if (withZero && test.predicate().isEquality() && test.operand(0).type() != Type.PTR) {
            // An integer that is tested against zero is a truth value as often as a number.
            return 0.5;
        }
        return switch (test.predicate()) {
            case EQ, FEQ, FUNORD -> equal;
            case NE, FNE, FORD -> 1 - equal;
            case SLT, SLE -> withZero ? EQUAL_OR_NEGATIVE : 0.5;
            case SGT, SGE -> withZero ? 1 - EQUAL_OR_NEGATIVE : 0.5;
            default -> 0.5;
        };
    }

    /**
     * How many loops an edge leaves, counting two at most. It is tried on every trip of the inner one, and must still
     * let the outer one run its trips.
     */
    private int loopsLeft(Block from, Block to) {
        int count = 0;
        for (Loop loop = loops.loopOf(from); loop != null && count < 2 && !loop.contains(to); loop = loop.parent()) {
            count++;
        }
        return count;
    }

    /** Whether the edge leads straight into an inner loop, as the guard of a rotated loop does. */
    private boolean entersLoop(Block from, Block to) {
        Block next = to.terminator().is(Op.JUMP) && loops.depth(to) == loops.depth(from) ? to.successor(0) : to;
        return loops.depth(next) > loops.depth(from)
                && (next == to || to.predecessors().size() == 1);
    }
}
