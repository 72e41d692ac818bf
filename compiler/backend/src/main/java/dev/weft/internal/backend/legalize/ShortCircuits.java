package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;

/**
 * Turns a branch on the conjunction or disjunction of two comparisons into two branches, for targets that would
 * otherwise have to put both truths in registers. A loop of one block stays one, so that it can be pipelined.
 */
final class ShortCircuits {
    private ShortCircuits() {}

    static void split(Function function) {
        // New blocks are appended, and get their turn too.
        for (int i = 0; i < function.blocks().size(); i++) {
            Block block = function.blocks().get(i);
            while (isCompound(block)) {
                split(block);
            }
        }
    }

    private static boolean isCompound(Block block) {
        Value branch = block.terminator();
        if (!branch.is(Op.BRANCH) || block.successors().contains(block)) {
            return false;
        }
        Value test = branch.operand(0);
        return (test.is(Op.AND) || test.is(Op.OR))
                && isPrivate(test, block)
                && isTest(test.operand(0), block)
                && isTest(test.operand(1), block);
    }

    private static boolean isPrivate(Value value, Block block) {
        return value.hasOneUse() && value.isPlaced() && value.block() == block;
    }

    private static boolean isTest(Value value, Block block) {
        return (value.is(Op.ICMP) || value.is(Op.FCMP) || value.is(Op.AND) || value.is(Op.OR))
                && isPrivate(value, block);
    }

    private static void split(Block block) {
        Value branch = block.terminator();
        Value test = branch.operand(0);
        Value first = test.operand(0);
        Value second = test.operand(1);
        boolean needsBoth = test.is(Op.AND);
        Block decided = block.successor(needsBoth ? 1 : 0);

        Block rest = block.splitBefore(branch);
        branch.setOperand(0, second.moveBefore(branch));
        test.remove();
        Builder.atEnd(block)
                .at(branch.position())
                .branch(first, needsBoth ? rest : decided, needsBoth ? decided : rest)
                .setImmediate(branch.immediate());
        for (Value phi : decided.phis()) {
            phi.addOperand(phi.incoming(rest));
        }
    }
}
