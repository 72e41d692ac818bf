package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.modulo.Inductions.Induction;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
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

    /** A folded access, with the offset that it would have at a lead of 0. */
    private record Access(MachineInstruction instruction, long offset, long scale) {}

    private final Target target;
    private final long[] leads;
    private int additions;

    InductionLeads(Target target, Kernel kernel) {
        this.target = target;
        CountedLoop loop = kernel.graph().body().loop();
        leads = new long[loop.kernelVariables().size()];
        for (Induction induction : loop.kernelVariables()) {
            boolean controls = induction.equals(loop.branchVariable());
            choose(induction, accesses(kernel, induction), controls ? ofTest(loop) : 0, controls ? 1 : 0);
        }
    }

    /** The lead at which the branch's variable, once incremented, is what the branch tests. */
    static long ofTest(CountedLoop loop) {
        Condition ordering = loop.control().ordering();
        boolean inclusive = EnumSet.of(
                        Condition.LESS_EQUAL, Condition.GREATER_EQUAL, Condition.BELOW_EQUAL, Condition.ABOVE_EQUAL)
                .contains(ordering);
        long offset = !loop.hasCountdown() ? loop.control().tested().offset() : inclusive ? -1 : 0;
        return offset - loop.branchVariable().step();
    }

    long of(Induction induction) {
        return leads[induction.number()];
    }

    /** The additions that each pass needs beyond the graph's: for offsets that still do not fit, and for the test. */
    int additions() {
        return additions;
    }

    private static List<Access> accesses(Kernel kernel, Induction induction) {
        KernelGraph graph = kernel.graph();
        List<Access> accesses = new ArrayList<>();
        int incremented = 0;
        for (int node : kernel.order()) {
            incremented += node == graph.increment(induction) ? 1 : 0;
            for (int use = 0;
                    node < graph.operationCount()
                            && use < graph.instruction(node).uses().length;
                    use++) {
                MachineInstruction instruction = graph.instruction(node);
                Affine affine = graph.body().affine(instruction.useRegister(use));
                if (affine != null
                        && affine.induction().equals(induction)
                        && graph.body().isFolded(graph.operation(node), use)) {
                    int iteration = graph.iteration(node) - (kernel.stage()[node] + incremented) * graph.unroll();
                    long scale = LoopMemory.scale(instruction, use);
                    long offset = Objects.requireNonNull(instruction.address()).offset();
                    accesses.add(new Access(instruction, offset + affine.at(iteration) * scale, scale));
                }
            }
        }
        return accesses;
    }

    /** Tries the natural lead, and those that put the lowest and the middle offset near 0. */
    private void choose(Induction induction, List<Access> accesses, long natural, int costOfAnother) {
        long best = natural;
        int least = misfits(accesses, natural);
        long lowest = accesses.stream()
                .mapToLong(access -> access.offset() / access.scale())
                .min()
                .orElse(0);
        long highest = accesses.stream()
                .mapToLong(access -> access.offset() / access.scale())
                .max()
                .orElse(0);
        for (long lead : new long[] {lowest & -ALIGNMENT, (lowest + highest) / 2 & -ALIGNMENT}) {
            int cost = misfits(accesses, lead) + costOfAnother;
            if (cost < least) {
                least = cost;
                best = lead;
            }
        }
        leads[induction.number()] = best;
        additions += least;
    }

    private int misfits(List<Access> accesses, long lead) {
        return (int) accesses.stream()
                .filter(access -> !target.isLegalOffset(access.instruction(), access.offset() - lead * access.scale()))
                .count();
    }
}
