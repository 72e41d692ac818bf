package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Facts;
import dev.weft.internal.ir.analysis.Range;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Lets an edge go round a test whose outcome is known on it, from the phi operands that it brings or from the
 * {@link Facts} of its path. The few instructions before the test are copied onto the edge. An edge that brings a
 * comparison to a block that does nothing but branch on it gets a copy of the branch, so that {@code &&} and {@code ||}
 * never leave a truth value in a register.
 *
 * <p>The header of a loop is never passed, which would give the loop a second entry. Rotation moves its test to
 * the latch, so the pass runs once more after that.
 */
public final class JumpThreading {
    private static final int MAX_ROUNDS = 4;
    private static final int MAX_PREDECESSORS = 64;
    private static final int MAX_DEPTH = 3;

    private final Function function;
    private final Dominators dominators;
    private final List<Facts> facts;
    private final BitSet headers = new BitSet();
    private final int maxCopied;
    private int growth;

    private JumpThreading(Function function, int maxCopied) {
        this.function = function;
        this.maxCopied = maxCopied;
        dominators = new Dominators(function);
        facts = Facts.byBlock(function, dominators);
        growth = function.size() / 2 + 64;
        for (Block block : dominators.order()) {
            for (Block successor : block.successors()) {
                if (dominators.rank(successor) <= dominators.rank(block)) {
                    headers.set(successor.id());
                }
            }
        }
    }

    public static void run(Function function, PassContext context) {
        int maxCopied = context.parameter("max-copied", context.isAt(Level.SPEED) ? 8 : 1);
        function.removeUnreachableBlocks();
        for (int round = 0; round < MAX_ROUNDS && function.blocks().size() > 2; round++) {
            JumpThreading threading = new JumpThreading(function, maxCopied);
            boolean changed = false;
            for (Block block : threading.dominators.order()) {
                changed |= threading.visit(block);
            }
            if (!changed) {
                return;
            }
            CfgSimplifier.simplify(function);
        }
    }

    private boolean visit(Block block) {
        int ways = block.predecessors().size();
        if (ways < 2 || ways > MAX_PREDECESSORS || headers.get(block.id()) || growth < 0) {
            return false;
        }
        Value terminator = block.terminator();
        if (terminator.is(Op.JUMP)) {
            return forward(block);
        }
        int cost = terminator.is(Op.BRANCH) || terminator.is(Op.SWITCH) ? copyCost(block) : Integer.MAX_VALUE;
        if (cost > maxCopied) {
            return false;
        }
        Map<Block, List<Block>> byTarget = new LinkedHashMap<>();
        List<Block> comparing = new ArrayList<>();
        for (Block predecessor : block.predecessors()) {
            Block target = CfgSimplifier.canRedirect(predecessor) ? target(predecessor, block) : null;
            if (target != null) {
                byTarget.computeIfAbsent(target, key -> new ArrayList<>()).add(predecessor);
            } else if (cost == 0 && predecessor.terminator().is(Op.JUMP) && bringsComparison(predecessor, block)) {
                comparing.add(predecessor);
            }
        }
        Map<Block, Cloner> copies = new LinkedHashMap<>();
        byTarget.forEach((target, group) -> copy(block, block.mergePredecessors(group), target, copies));
        comparing.forEach(predecessor -> copy(block, predecessor.splitEdge(block), null, copies));
        if (copies.isEmpty()) {
            return false;
        }
        for (Value value : block.instructions()) {
            if (value.isPlaced() && !value.isUnused()) {
                Map<Block, Value> counterparts = new LinkedHashMap<>();
                copies.forEach((way, cloner) -> counterparts.put(way, cloner.get(value)));
                SsaUpdater.repair(value, counterparts);
            }
        }
        growth -= copies.size() * (cost + 1);
        return true;
    }

    /** The instructions that a copy would keep. The test itself goes. */
    private int copyCost(Block block) {
        Value selector = block.terminator().operand(0);
        int cost = 0;
        for (Value value = block.first(); value != null && cost <= maxCopied; value = value.next()) {
            if (!isCopyable(value)) {
                return Integer.MAX_VALUE;
            }
            boolean free = value.is(Op.PHI) || value.op().isTerminator() || (value == selector && value.hasOneUse());
            cost += free ? 0 : value.is(Op.CALL) ? 3 + value.operandCount() : 1;
        }
        return cost;
    }

    /** Whether an instruction may stand in the function twice. */
    public static boolean isCopyable(Value value) {
        return !value.is(Op.ASM)
                && !value.is(Op.ALLOCA)
                && !value.has(Flag.RETURNS_TWICE)
                && value.type() != Type.TUPLE;
    }

    private Facts factsOn(Block from, Block to) {
        return (from.id() < facts.size() ? facts.get(from.id()) : Facts.NONE).onEdge(from, to);
    }

    /** The successor that the block goes to when it is entered from a predecessor, if that is known. */
    private @Nullable Block target(Block predecessor, Block block) {
        Value terminator = block.terminator();
        Facts known = factsOn(predecessor, block);
        Value selector = resolve(terminator.operand(0), predecessor, block, known, MAX_DEPTH);
        if (selector == null) {
            return null;
        }
        if (terminator.is(Op.SWITCH)) {
            Range range = known.range(selector, Range::of);
            return range.isConstant() ? block.successor(terminator.cases().successorFor(range.low())) : null;
        }
        Boolean truth = known.truth(selector, Range::of);
        return truth == null ? null : block.successor(truth ? 0 : 1);
    }

    /** What a value of the block is on an edge into it, as a constant or a value from before; else null. */
    private @Nullable Value resolve(Value value, Block predecessor, Block block, Facts known, int depth) {
        if (!value.isPlaced() || value.block() != block) {
            return value;
        }
        if (value.is(Op.PHI)) {
            return value.incoming(predecessor);
        }
        if (depth == 0
                || !value.op().isComputation()
                || value.operandCount() == 0
                || value.operandCount() > 2
                || value.type().isVector()) {
            return null;
        }
        Value left = resolve(value.operand(0), predecessor, block, known, depth - 1);
        Value right = left == null || value.operandCount() == 1
                ? left
                : resolve(value.operand(1), predecessor, block, known, depth - 1);
        if (left == null || right == null) {
            return null;
        }
        if (left.isConstant() && right.isConstant()) {
            OptionalLong result = Arithmetic.evaluate(value, left.immediate(), right.immediate());
            return result.isPresent() ? function.constant(value.type(), result.getAsLong()) : null;
        }
        Boolean truth = value.is(Op.ICMP) ? known.decide(value.predicate(), left, right, Range::of) : null;
        return truth == null ? null : function.constant(truth);
    }

    private static boolean bringsComparison(Block predecessor, Block block) {
        Value selector = block.terminator().operand(0);
        Value phi = selector.is(Op.ICMP) && selector.operand(1).isConstant() ? selector.operand(0) : selector;
        if (!block.terminator().is(Op.BRANCH) || !phi.is(Op.PHI) || phi.block() != block) {
            return false;
        }
        Value incoming = phi.incoming(predecessor);
        return (incoming.is(Op.ZEXT) ? incoming.operand(0) : incoming).type() == Type.I1;
    }

    /** Makes a block that only jumps to the given one do its work itself, and go on to one successor or to all. */
    private static void copy(Block block, Block way, @Nullable Block target, Map<Block, Cloner> copies) {
        Cloner cloner = new Cloner(block.function(), block.function());
        block.phis().forEach(phi -> cloner.map(phi, phi.incoming(way)));
        way.unterminate();
        for (Value value : block) {
            if (!value.is(Op.PHI)) {
                way.append(cloner.copy(value));
            }
        }
        if (target != null) {
            way.terminator().become(Op.JUMP);
        }
        for (Block successor : target != null ? List.of(target) : block.successors()) {
            way.link(successor);
            successor.phis().forEach(phi -> phi.addOperand(cloner.get(phi.incoming(block))));
        }
        copies.put(way, cloner);
    }

    /**
     * Folds a block that only gathers values for the phis of its successor into that, where more may be known of them.
     */
    private boolean forward(Block block) {
        Block successor = block.successor(0);
        if (!block.hasPhis() || block.afterPhis() != block.terminator() || headers.get(successor.id())) {
            return false;
        }
        List<Value> phis = successor.phis();
        for (Value gathered : block.phis()) {
            if (!gathered.hasOneUse()
                    || !phis.contains(gathered.user(0))
                    || gathered.user(0).incoming(block) != gathered) {
                return false;
            }
        }
        if (!block.predecessors().stream().allMatch(CfgSimplifier::canRedirect)) {
            return false;
        }
        for (Block predecessor : List.copyOf(block.predecessors())) {
            Block way = predecessor.successors().contains(successor) ? predecessor.splitEdge(block) : predecessor;
            List<Value> incoming = phis.stream()
                    .map(phi -> phi.incoming(block))
                    .map(value -> value.is(Op.PHI) && value.block() == block ? value.incoming(way) : value)
                    .toList();
            way.redirect(block, successor);
            for (int i = 0; i < phis.size(); i++) {
                phis.get(i).addOperand(incoming.get(i));
            }
        }
        block.unterminate();
        Builder.atEnd(block).unreachable();
        return true;
    }
}
