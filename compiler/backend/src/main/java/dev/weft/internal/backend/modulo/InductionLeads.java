package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.modulo.Inductions.Induction;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Objects;

/**
 * Chooses the <em>lead</em> of each induction variable in a kernel: the constant by which its register differs from its
 * value. Later stages work on earlier iterations, so their offsets are negative, and a target may have little room for
 * those; a register that lags brings them into range. The controlling variable is best left at the lead that makes it
 * the value that the branch tests, since any other costs an addition.
 */
final class InductionLeads {
    /** Keeps offsets multiples of the size of any access, as scaled immediates need. */
    private static final long ALIGNMENT = 32;

    /**
     * A folded use of a variable in an address.
     *
     * @param offset the address's offset in stage 0, before the increment, at a lead of 0
     * @param stride what the increment adds
     */
    record Access(int node, MachineInstruction instruction, Induction induction, long offset, long scale, long stride) {
        /** Whether the offset is legal when the register is this far ahead. */
        boolean fits(Target target, long lead) {
            return target.isLegalOffset(instruction, offset - lead * scale);
        }
    }

    /** An access in a kernel, with the lead that the increments before it give its register. */
    private record Placed(Access access, long ahead) {}

    private final Target target;
    private final long[] leads;
    private int additions;

    InductionLeads(Target target, Kernel kernel) {
        this(target, kernel, accesses(kernel.graph()));
    }

    /** The accesses are those of the kernel's graph. */
    InductionLeads(Target target, Kernel kernel, List<Access> accesses) {
        this.target = target;
        KernelGraph graph = kernel.graph();
        CountedLoop loop = graph.body().loop();
        int[] position = new int[graph.size()];
        for (int i = 0; i < position.length; i++) {
            position[kernel.order()[i]] = i;
        }
        leads = new long[graph.variables().size()];
        for (Induction induction : graph.variables()) {
            List<Placed> placed = new ArrayList<>();
            for (Access access : accesses) {
                if (access.induction().equals(induction)) {
                    int incremented = position[graph.increment(induction)] < position[access.node()] ? 1 : 0;
                    placed.add(new Placed(access, (kernel.stage()[access.node()] + incremented) * access.stride()));
                }
            }
            choose(
                    induction,
                    placed,
                    graph.cursors().naturalLead(induction),
                    induction.equals(loop.branchVariable()) ? 1 : 0);
        }
    }

    /** The leads that put the middle and the lowest of some offsets near 0. */
    static long[] candidates(long lowest, long highest) {
        return new long[] {(lowest + highest + ALIGNMENT) / 2 & -ALIGNMENT, lowest & -ALIGNMENT};
    }

    static List<Access> accesses(KernelGraph graph) {
        List<Access> accesses = new ArrayList<>();
        for (int node = 0; node < graph.operationCount(); node++) {
            MachineInstruction instruction = graph.instruction(node);
            for (int use = 0; use < instruction.uses().length; use++) {
                if (graph.body().isFolded(graph.operation(node), use)) {
                    Affine affine = graph.folded(node, use);
                    long scale = LoopMemory.scale(instruction, use);
                    long offset = Objects.requireNonNull(instruction.address()).offset()
                            + affine.at(graph.iteration(node)) * scale;
                    long stride = affine.induction().step() * graph.unroll();
                    accesses.add(new Access(node, instruction, affine.induction(), offset, scale, stride));
                }
            }
        }
        return accesses;
    }

    long of(Induction induction) {
        return leads[induction.number()];
    }

    /** The additions that each pass needs beyond the graph's: for offsets that still do not fit, and for the test. */
    int additions() {
        return additions;
    }

    /** Tries the natural lead, and then the candidates. */
    private void choose(Induction induction, List<Placed> accesses, long natural, int costOfAnother) {
        long best = natural;
        int least = misfits(accesses, natural);
        LongSummaryStatistics offsets = accesses.stream()
                .mapToLong(each -> each.access().offset() / each.access().scale() - each.ahead())
                .summaryStatistics();
        for (long lead : candidates(offsets.getMin(), offsets.getMax())) {
            int cost = misfits(accesses, lead) + costOfAnother;
            if (cost < least) {
                least = cost;
                best = lead;
            }
        }
        leads[induction.number()] = best;
        additions += least;
    }

    private int misfits(List<Placed> accesses, long lead) {
        int misfits = 0;
        for (Placed each : accesses) {
            misfits += each.access().fits(target, lead + each.ahead()) ? 0 : 1;
        }
        return misfits;
    }
}
