package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cases;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Value;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tidies the control-flow graph until nothing changes: settles branches and switches that have only one way to go,
 * drops unreachable blocks, merges a block into its only predecessor, and leads edges past empty blocks where the phi
 * operands allow it. A branch whose two ways meet becomes a jump, and its test goes if it is pure. Labelled blocks, and
 * the edges of indirect jumps and of inline assembly, stay as they are.
 */
public final class CfgSimplifier {
    private CfgSimplifier() {}

    /** Returns whether anything changed. */
    public static boolean simplify(Function function) {
        boolean changedAtAll = function.removeUnreachableBlocks() > 0;
        boolean changed = true;
        while (changed) {
            changed = false;
            List<Block> blocks = function.blocks();
            for (int i = 0; i < blocks.size(); i++) {
                Block block = blocks.get(i);
                if (block.isTerminated() && (i == 0 || !block.predecessors().isEmpty())) {
                    changed |= removeTrivialPhis(block);
                    changed |= settle(block);
                    while (absorbSuccessor(block)) {
                        changed = true;
                        settle(block);
                    }
                    changed |= bypass(block);
                }
            }
            if (changed) {
                function.removeUnreachableBlocks();
                changedAtAll = true;
            }
        }
        return changedAtAll;
    }

    /** Whether the edges of a block may be led elsewhere. */
    public static boolean canRedirect(Block block) {
        Op op = block.terminator().op();
        return op == Op.JUMP || op == Op.BRANCH || op == Op.SWITCH;
    }

    private static boolean removeTrivialPhis(Block block) {
        boolean changed = false;
        for (Value phi : block) {
            if (!phi.is(Op.PHI)) {
                break;
            }
            Value only = SsaUpdater.onlyInput(phi);
            if (only != null) {
                phi.replaceWith(only);
                changed = true;
            }
        }
        return changed;
    }

    /** Makes a terminator simpler, where its operand or its successors leave less to choose. */
    private static boolean settle(Block block) {
        Value terminator = block.terminator();
        if (!terminator.is(Op.BRANCH) && !terminator.is(Op.SWITCH)) {
            return false;
        }
        Value selector = terminator.operand(0);
        Block only = onlyWay(block, terminator, selector);
        if (only != null) {
            block.jumpOnlyTo(only);
        } else if (terminator.is(Op.BRANCH) && selector.is(Op.NOT)) {
            terminator.setOperand(0, selector.operand(0));
            block.swapSuccessors();
        } else if (terminator.is(Op.BRANCH) || !turnIntoBranch(block, terminator)) {
            return false;
        }
        DeadCode.removeIfDead(selector);
        return true;
    }

    private static @Nullable Block onlyWay(Block block, Value terminator, Value selector) {
        if (block.successors().size() == 1 || selector.is(Op.UNDEF)) {
            return block.successor(block.successors().size() - 1);
        }
        if (terminator.is(Op.SWITCH)) {
            return selector.isConstant()
                    ? block.successor(terminator.cases().successorFor(selector.immediate()))
                    : null;
        }
        if (selector.isConstant()) {
            return block.successor(selector.isConstant(0) ? 1 : 0);
        }
        return isDeadEnd(block.successor(0))
                ? block.successor(1)
                : isDeadEnd(block.successor(1)) ? block.successor(0) : null;
    }

    private static boolean isDeadEnd(Block block) {
        return block.size() == 1 && block.terminator().is(Op.UNREACHABLE);
    }

    /** A switch whose cases are one run of values with one target is a test for that range. */
    private static boolean turnIntoBranch(Block block, Value terminator) {
        if (block.successors().size() != 2) {
            return false;
        }
        long[] values = terminator.cases().entries().stream()
                .filter(entry -> entry.successor() == 1)
                .mapToLong(Cases.Case::value)
                .toArray();
        Value selector = terminator.operand(0);
        if (values.length == 0 || values[values.length - 1] - values[0] != values.length - 1) {
            return false;
        }
        Builder builder = Builder.before(terminator);
        Value outside = values.length == 1
                ? builder.compare(Predicate.NE, selector, builder.constant(selector.type(), values[0]))
                : builder.compare(
                        Predicate.UGT,
                        builder.binary(Op.ADD, selector, -values[0]),
                        builder.constant(selector.type(), values.length - 1L));
        terminator.become(Op.BRANCH, outside);
        return true;
    }

    private static boolean absorbSuccessor(Block block) {
        if (!block.terminator().is(Op.JUMP)) {
            return false;
        }
        Block successor = block.successor(0);
        if (successor == block
                || successor.predecessors().size() != 1
                || !successor.label().isEmpty()) {
            return false;
        }
        block.absorbSuccessor();
        return true;
    }

    /** Leads the edges into a block that only jumps straight to its target. */
    private static boolean bypass(Block empty) {
        if (!isEmpty(empty) || isEmpty(empty.successor(0))) {
            // A chain of empty blocks shrinks from its end, and a cycle of them stays the endless loop that it is.
            return false;
        }
        Block target = empty.successor(0);
        List<Value> phis = target.phis();
        boolean changed = false;
        for (int i = empty.predecessors().size() - 1; i >= 0; i--) {
            Block predecessor = empty.predecessor(i);
            if (!canRedirect(predecessor) || !phisAgree(phis, predecessor, empty)) {
                continue;
            }
            Value[] tested = predecessor.terminator().operands();
            if (predecessor.redirect(empty, target)) {
                phis.forEach(phi -> phi.addOperand(phi.incoming(empty)));
            }
            for (Value operand : tested) {
                DeadCode.removeIfDead(operand);
            }
            phis.removeIf(phi -> !phi.isPlaced());
            changed = true;
        }
        if (changed && empty.predecessors().isEmpty()) {
            empty.unterminate();
        }
        return changed;
    }

    private static boolean isEmpty(Block block) {
        return block.size() == 1
                && block.terminator().is(Op.JUMP)
                && block.label().isEmpty();
    }

    /** Whether the phis would lose nothing if two edges into their block became one. */
    private static boolean phisAgree(List<Value> phis, Block one, Block other) {
        if (phis.isEmpty() || !one.successors().contains(other.successor(0))) {
            return true;
        }
        return phis.stream().allMatch(phi -> phi.incoming(one) == phi.incoming(other));
    }
}
