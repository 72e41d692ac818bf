package dev.weft.internal.dataflow.control;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Range;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.Simplifier;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Merges tests of one value that follow each other. Two that bound a range become one branch on a single
 * comparison. A longer chain of tests for equality with close constants becomes a
 * switch, which the back end turns into a table or a test of bits. Other short-circuit conditions keep their branches,
 * which cost less than truth values in registers.
 */
public final class ConditionMerging {
    private static final int MIN_CHAIN = 3;
    private static final int MAX_CHAIN = 64;

    private ConditionMerging() {}

    public static void run(Function function, PassContext context) {
        boolean changed = false;
        for (Block block : function.reversePostorder()) {
            if (comparison(block) != null
                    && (block == function.entry() || !block.predecessors().isEmpty())) {
                changed |= makeSwitch(block) || mergePair(block, 0) || mergePair(block, 1);
            }
        }
        if (changed) {
            Simplifier.simplify(function, context.options());
            CfgSimplifier.simplify(function);
        }
    }

    /** The comparison of an integer with a constant that a block ends with. */
    private static @Nullable Value comparison(Block block) {
        Value branch = block.terminator();
        Value condition = branch.is(Op.BRANCH) && branch.immediate() == 0 ? branch.operand(0) : branch;
        boolean fits = condition.is(Op.ICMP)
                && condition.operand(1).isConstant()
                && condition.operand(0).type().isInteger();
        return fits && condition.operand(0).type() != Type.I1 ? condition : null;
    }

    /** The comparison of the subject that is all that a block does, if only one edge leads there. */
    private static @Nullable Value loneComparison(Block block, Value subject) {
        Value comparison = block.size() == 2 && block.predecessors().size() == 1 ? comparison(block) : null;
        return comparison != null
                        && comparison == block.first()
                        && comparison.hasOneUse()
                        && comparison.operand(0) == subject
                ? comparison
                : null;
    }

    private static boolean bringTheSame(Block one, Block other, Block target) {
        return one == other || target.phis().stream().allMatch(phi -> phi.incoming(one) == phi.incoming(other));
    }

    private static boolean mergePair(Block head, int side) {
        Value first = head.terminator().operand(0);
        Block next = head.successor(side);
        Block common = head.successor(1 - side);
        Value second = loneComparison(next, first.operand(0));
        int commonSide = next.successors().indexOf(common);
        if (second == null || commonSide < 0 || !bringTheSame(head, next, common)) {
            return false;
        }
        // The two predicates under which control avoids the common successor.
        Predicate one = side == 0 ? first.predicate() : first.predicate().inverse();
        Predicate other =
                commonSide == 1 ? second.predicate() : second.predicate().inverse();
        boolean bounds = !one.isEquality()
                && !other.isEquality()
                && one.isSigned() == other.isSigned()
                && isLowerBound(one) != isLowerBound(other);
        long left = first.operand(1).immediate();
        long right = second.operand(1).immediate();
        boolean neighbours = one == Predicate.NE
                && other == Predicate.NE
                && (Math.abs(left - right) == 1 || Long.bitCount(left ^ right) == 1);
        if (!bounds && !neighbours) {
            return false;
        }
        Value branch = next.terminator();
        Builder builder = Builder.before(branch);
        Value subject = first.operand(0);
        Range range = Range.all(subject.type())
                .where(one, Range.of(first.operand(1)))
                .where(other, Range.of(second.operand(1)));
        long low = one.isSigned() ? range.low() : range.unsignedMin();
        long high = one.isSigned() ? range.high() : range.unsignedMax();
        if (bounds && one.test(subject.type(), low, left) && other.test(subject.type(), low, right)) {
            branch.setOperand(
                    0,
                    builder.compare(
                            Predicate.ULE,
                            builder.binary(Op.SUB, subject, low),
                            builder.constant(subject.type(), high - low)));
        } else {
            branch.setOperand(
                    0,
                    builder.binary(
                            Op.AND,
                            builder.compare(one, subject, first.operand(1)),
                            builder.compare(other, subject, second.operand(1))));
        }
        if (commonSide == 0) {
            next.swapSuccessors();
        }
        head.jumpOnlyTo(next);
        return true;
    }

    private static boolean isLowerBound(Predicate predicate) {
        return predicate.toSigned() == Predicate.SGT || predicate.toSigned() == Predicate.SGE;
    }

    private static boolean makeSwitch(Block head) {
        Value subject = head.terminator().operand(0).operand(0);
        TreeMap<Long, Block> targets = new TreeMap<>();
        // For each target, the test that led to it first, whose phi operands the switch takes over.
        Map<Block, Block> sources = new LinkedHashMap<>();
        List<Block> chain = new ArrayList<>();
        Block block = head;
        Value test = comparison(head);
        while (test != null
                && test.predicate().isEquality()
                && chain.size() < MAX_CHAIN
                && !targets.containsKey(test.operand(1).immediate())) {
            int matched = test.predicate() == Predicate.EQ ? 0 : 1;
            Block target = block.successor(matched);
            if (!bringTheSame(sources.getOrDefault(target, block), block, target)) {
                break;
            }
            sources.putIfAbsent(target, block);
            targets.put(test.operand(1).immediate(), target);
            chain.add(block);
            block = block.successor(1 - matched);
            test = block == head ? null : loneComparison(block, subject);
        }
        if (chain.size() < MIN_CHAIN || sources.containsKey(block)) {
            return false;
        }
        long span = targets.lastKey() - targets.firstKey();
        boolean bitTest = span < 64 && chain.size() > 2 * sources.size();
        if (span < 0 || !(bitTest || (chain.size() > 5 && span < 4L * chain.size()))) {
            return false;
        }
        sources.put(block, chain.get(chain.size() - 1));
        Map<Value, Value> incoming = new LinkedHashMap<>();
        sources.forEach((target, source) -> target.phis().forEach(phi -> incoming.put(phi, phi.incoming(source))));
        Position position = head.terminator().position();
        chain.forEach(Block::unterminate);
        chain.subList(1, chain.size()).forEach(emptied -> Builder.atEnd(emptied).unreachable());
        Builder.atEnd(head).at(position).switchOn(subject, block, targets);
        incoming.forEach(Value::addOperand);
        return true;
    }
}
