package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.modulo.Inductions.Induction;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.EnumSet;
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
        leads = new long[loop.kernelVariables().size()];
        for (Induction induction : loop.kernelVariables()) {
            List<Placed> placed = new ArrayList<>();
            for (Access access : accesses) {
                if (access.induction().equals(induction)) {
                    int incremented = position[graph.increment(induction)] < position[access.node()] ? 1 : 0;
                    placed.add(new Placed(access, (kernel.stage()[access.node()] + incremented) * access.stride()));
                }
            }
            choose(induction, placed, natural(loop, induction), induction.equals(loop.branchVariable()) ? 1 : 0);
        }
    }

    /** The lead that costs nothing: for the branch's variable, the one at which it is what the branch tests. */
    static long natural(CountedLoop loop, Induction induction) {
        if (!induction.equals(loop.branchVariable())) {
            return 0;
        }
        Condition ordering = loop.control().ordering();
        boolean inclusive = EnumSet.of(
                        Condition.LESS_EQUAL, Condition.GREATER_EQUAL, Condition.BELOW_EQUAL, Condition.ABOVE_EQUAL)
                .contains(ordering);
        long offset = !loop.hasCountdown() ? loop.control().tested().offset() : inclusive ? -1 : 0;
        return offset - induction.step();
    }

    static List<Access> accesses(KernelGraph graph) {
        List<Access> accesses = new ArrayList<>();
        for (int node = 0; node < graph.operationCount(); node++) {
            MachineInstruction instruction = graph.instruction(node);
            for (int use = 0; use < instruction.uses().length; use++) {
                if (graph.body().isFolded(graph.operation(node), use)) {
                    Affine affine = graph.affine(instruction.useRegister(use));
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

    /** Tries the natural lead, and those that put the lowest and the middle offset near 0. */
    private void choose(Induction induction, List<Placed> accesses, long natural, int costOfAnother) {
        long best = natural;
        int least = misfits(accesses, natural);
        LongSummaryStatistics offsets = accesses.stream()
                .mapToLong(each -> each.access().offset() / each.access().scale() - each.ahead())
                .summaryStatistics();
        long middle = (offsets.getMin() + offsets.getMax()) / 2;
        for (long lead : new long[] {offsets.getMin() & -ALIGNMENT, middle & -ALIGNMENT}) {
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
