package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.modulo.InductionLeads.Access;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.modulo.Inductions.Induction;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The variables of a kernel, and which of them each folded address reads.
 *
 * <p>Usually that is the loop's own induction variable. But down a column of a matrix, a few iterations use up the range
 * of an offset. The accesses are then <em>spread</em> over several <em>cursors</em>: copies of the variable that each
 * serve loads or stores that lie close together, at the price of one more increment in a pass.
 */
final class Cursors {
    private final CountedLoop loop;
    private final List<Induction> variables;
    private final Map<Integer, Induction> byNode = new HashMap<>();
    private final Map<Induction, Long> leads = new HashMap<>();

    /** Every address reads the loop's own variable. */
    Cursors(CountedLoop loop) {
        this.loop = loop;
        variables = new ArrayList<>(loop.kernelVariables());
    }

    /** Null if the graph's own variables can reach all of its addresses. */
    static @Nullable Cursors spread(Target target, KernelGraph graph) {
        Cursors cursors = new Cursors(graph.body().loop());
        List<Access> accesses = InductionLeads.accesses(graph);
        for (Induction induction : cursors.loop.inductions().variables()) {
            List<Access> own = accesses.stream()
                    .filter(access -> access.induction().equals(induction))
                    .sorted(Comparator.comparing(
                                    (Access access) -> access.instruction().writesMemory())
                            .thenComparingLong(Access::offset))
                    .toList();
            if (!own.isEmpty() && own.stream().allMatch(Cursors::hasOneRegister) && needsMore(target, own)) {
                cursors.divide(target, induction, own);
            }
        }
        return cursors.variables.size() > graph.variables().size() ? cursors : null;
    }

    private static boolean hasOneRegister(Access access) {
        return access.scale() == 1
                && access.instruction().baseUse() == access.instruction().uses().length - 1;
    }

    /** A store is some stages behind the loads of its iteration, so together they need room for one more pass. */
    private static boolean needsMore(Target target, List<Access> accesses) {
        boolean mixed = accesses.get(0).instruction().writesMemory()
                != accesses.get(accesses.size() - 1).instruction().writesMemory();
        return leadFor(target, accesses, mixed ? Math.abs(accesses.get(0).stride()) : 0)
                .isEmpty();
    }

    private void divide(Target target, Induction induction, List<Access> accesses) {
        int start = 0;
        while (start < accesses.size()) {
            int end = start + 1;
            while (end < accesses.size()
                    && accesses.get(end).instruction().writesMemory()
                            == accesses.get(start).instruction().writesMemory()
                    && leadFor(target, accesses.subList(start, end + 1), 0).isPresent()) {
                end++;
            }
            List<Access> group = accesses.subList(start, end);
            Induction cursor = induction;
            // The branch's variable has no choice of lead.
            if (start > 0 || induction.equals(loop.branchVariable())) {
                cursor = new Induction(variables.size(), induction.initial(), induction.step(), induction.width());
                variables.add(cursor);
            }
            leads.put(cursor, leadFor(target, group, 0).orElse(0));
            for (Access access : group) {
                byNode.put(access.node(), cursor);
            }
            start = end;
        }
    }

    /** A lead at which the accesses fit, even when some are further on by a margin. */
    private static OptionalLong leadFor(Target target, List<Access> accesses, long margin) {
        LongSummaryStatistics offsets =
                accesses.stream().mapToLong(Access::offset).summaryStatistics();
        return LongStream.of(InductionLeads.candidates(offsets.getMin(), offsets.getMax() + margin))
                .filter(lead ->
                        accesses.stream().allMatch(each -> each.fits(target, lead) && each.fits(target, lead - margin)))
                .findFirst();
    }

    /** The loop's kernel variables, and then the cursors. */
    List<Induction> variables() {
        return variables;
    }

    boolean isSpread() {
        return !byNode.isEmpty();
    }

    /** An affine register in a node's address, in terms of the variable that the node reads. */
    Affine read(int node, Affine affine) {
        return new Affine(byNode.getOrDefault(node, affine.induction()), affine.offset());
    }

    /** The lead that suits a variable best: for the branch's, the one at which it is what the branch tests. */
    long naturalLead(Induction induction) {
        if (!induction.equals(loop.branchVariable())) {
            return leads.getOrDefault(induction, 0L);
        }
        boolean inclusive = EnumSet.of(
                        Condition.LESS_EQUAL, Condition.GREATER_EQUAL, Condition.BELOW_EQUAL, Condition.ABOVE_EQUAL)
                .contains(loop.control().ordering());
        long offset = !loop.hasCountdown() ? loop.control().tested().offset() : inclusive ? -1 : 0;
        return offset - induction.step();
    }
}
