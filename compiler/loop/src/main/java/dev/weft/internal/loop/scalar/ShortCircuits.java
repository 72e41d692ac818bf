package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.List;
import java.util.Set;

/** Makes one branch of the two in {@code a && b} or {@code a || b}, so that if-conversion finds a single condition. */
final class ShortCircuits {
    private static final int MAX_SECOND_TEST = 10;

    private ShortCircuits() {}

    /**
     * Merges within a loop with one exit, whose blocks are given in reverse postorder, and returns whether it did.
     *
     * @param safeLoads those that cannot fault
     */
    static boolean merge(List<Block> blocks, Set<Value> safeLoads) {
        boolean changed = false;
        Block latch = blocks.get(blocks.size() - 1);
        for (int i = blocks.size() - 2; i >= 0; i--) {
            Block head = blocks.get(i);
            while (mergeAt(head, 0, latch, safeLoads) || mergeAt(head, 1, latch, safeLoads)) {
                changed = true;
            }
        }
        return changed;
    }

    private static boolean mergeAt(Block head, int side, Block latch, Set<Value> safeLoads) {
        if (!head.isTerminated() || !isUnhinted(head.terminator())) {
            return false;
        }
        Block next = head.successor(side);
        Block common = head.successor(1 - side);
        int commonSide = next.successors().indexOf(common);
        if (next == latch
                || commonSide < 0
                || !isOnlyTest(next, safeLoads)
                || !common.phis().stream().allMatch(phi -> phi.incoming(head) == phi.incoming(next))) {
            return false;
        }
        Value branch = next.terminator();
        Builder builder = Builder.before(branch);
        Value first = head.terminator().operand(0);
        Value second = branch.operand(0);
        branch.setOperand(
                0,
                commonSide == 1
                        ? builder.binary(Op.AND, side == 0 ? first : builder.unary(Op.NOT, first), second)
                        : builder.binary(Op.OR, side == 1 ? first : builder.unary(Op.NOT, first), second));
        head.jumpOnlyTo(next);
        head.absorbSuccessor();
        return true;
    }

    private static boolean isUnhinted(Value terminator) {
        return terminator.is(Op.BRANCH) && terminator.immediate() == 0;
    }

    private static boolean isOnlyTest(Block block, Set<Value> safeLoads) {
        return block.predecessors().size() == 1
                && block.size() <= MAX_SECOND_TEST
                && isUnhinted(block.terminator())
                && block.instructions().subList(0, block.size() - 1).stream()
                        .allMatch(value -> value.isSpeculatable() || safeLoads.contains(value));
    }
}
