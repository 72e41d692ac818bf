package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.modulo.Inductions.Induction;
import dev.weft.internal.backend.schedule.MemoryOrder;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;

/**
 * A loop that can be pipelined: one block, with no barrier or volatile access, that goes round again while an induction
 * variable has not reached an invariant limit. The variable may have other uses, and may wrap.
 */
final class CountedLoop {
    /**
     * The loop goes on while {@code tested condition limit}.
     *
     * @param limit a register, or {@link Register#NONE} for {@code constantLimit}
     */
    record Control(Affine tested, Condition condition, int limit, long constantLimit) {
        Induction induction() {
            return tested.induction();
        }

        /** An ordering that implies the condition: true of a value, it is true of all before it. */
        Condition ordering() {
            if (condition != Condition.NOT_EQUAL) {
                return condition;
            }
            return induction().step() > 0 ? Condition.LESS : Condition.GREATER;
        }
    }

    private static final Set<Condition> RISING =
            EnumSet.of(Condition.LESS, Condition.LESS_EQUAL, Condition.BELOW, Condition.BELOW_EQUAL);

    private final MachineBlock block;
    private final Inductions inductions;
    private final BitSet varying = new BitSet();
    private final List<MachineInstruction> invariants = new ArrayList<>();
    private final List<MachineInstruction> work = new ArrayList<>();
    private final Control control;
    private final List<Induction> kernelVariables;

    CountedLoop(MachineBlock block, Target target) throws UnsuitableLoopException {
        this.block = block;
        if (block.predecessors().size() != 2 || block.successors().size() != 2) {
            throw new UnsuitableLoopException("the loop has no single entry and exit");
        }
        inductions = new Inductions(block);
        block.phis().forEach(phi -> varying.set(phi.defRegister(0)));
        for (MachineInstruction instruction :
                block.instructions().subList(0, block.instructions().size() - 1)) {
            requireMovable(instruction);
            classify(instruction);
        }
        control = control(block.terminator());
        kernelVariables = new ArrayList<>(inductions.variables());
        if (target.branchesOnSign()) {
            Induction tested = control.induction();
            kernelVariables.add(
                    new Induction(kernelVariables.size(), Register.NONE, Math.abs(tested.step()), tested.width()));
        }
    }

    private static void requireMovable(MachineInstruction instruction) throws UnsuitableLoopException {
        if (instruction.is(Trait.CALL)) {
            throw new UnsuitableLoopException("the loop has a call; let it be inlined, or move it out");
        }
        if (instruction.isBarrier() || !Arrays.stream(instruction.defs()).allMatch(Operand::isVirtual)) {
            throw new UnsuitableLoopException("the loop has inline assembly, a fence or another fixed sequence");
        }
        if (instruction.isOrdered()) {
            throw new UnsuitableLoopException("the loop has a volatile or atomic access");
        }
    }

    private void classify(MachineInstruction instruction) {
        boolean invariant = !instruction.hasEffects()
                && !instruction.is(Trait.MAY_TRAP)
                && !MemoryOrder.isAccess(instruction)
                && Arrays.stream(instruction.uses()).noneMatch(use -> varies(use.register()));
        if (invariant) {
            invariants.add(instruction);
            return;
        }
        for (Operand def : instruction.defs()) {
            varying.set(def.register());
        }
        if (instruction.defs().length != 1 || inductions.affine(instruction.defRegister(0)) == null) {
            work.add(instruction);
        }
    }

    private Control control(MachineInstruction branch) throws UnsuitableLoopException {
        if (branch.is(Trait.COMPARE_BRANCH) && branch.address() == null) {
            Condition onward =
                    exitIndex() == 1 ? branch.condition() : branch.condition().negated();
            for (int side = 0; side < branch.uses().length; side++) {
                Affine tested = inductions.affine(branch.useRegister(side));
                int limit = branch.uses().length == 2 ? branch.useRegister(1 - side) : Register.NONE;
                Condition condition = side == 0 ? onward : onward.swapped();
                if (tested != null
                        && (limit == Register.NONE || !varies(limit))
                        && tested.induction().width() == branch.width()
                        && approachesLimit(condition, tested.induction().step())) {
                    return new Control(tested, condition, limit, branch.immediate());
                }
            }
        }
        throw new UnsuitableLoopException("the trip count is not known on entry; "
                + "end the loop by comparing a counter of constant step with an invariant");
    }

    private static boolean approachesLimit(Condition condition, long step) {
        return condition == Condition.NOT_EQUAL || RISING.contains(step > 0 ? condition : condition.swapped());
    }

    MachineBlock block() {
        return block;
    }

    /** The index of the way in, among the block's predecessors. */
    int entryIndex() {
        return 1 - block.predecessors().indexOf(block);
    }

    /** The index of the way out, among its successors. */
    int exitIndex() {
        return 1 - block.successors().indexOf(block);
    }

    Inductions inductions() {
        return inductions;
    }

    Control control() {
        return control;
    }

    /** The loop's induction variables, and then the countdown if there is one. */
    List<Induction> kernelVariables() {
        return kernelVariables;
    }

    /**
     * Whether a kernel keeps a <em>countdown</em>: the tested value's distance from its limit, which rises towards 0. A
     * branch on its sign spares an in-order core the wait between a compare and its branch, which cannot be parted.
     */
    boolean hasCountdown() {
        return kernelVariables.size() > inductions.variables().size();
    }

    /** The variable that a kernel's branch reads. */
    Induction branchVariable() {
        return hasCountdown() ? kernelVariables.get(kernelVariables.size() - 1) : control.induction();
    }

    boolean varies(int register) {
        return varying.get(register);
    }

    /** The instructions that compute the same in every iteration, such as the constants that selection left here. */
    List<MachineInstruction> invariants() {
        return invariants;
    }

    /** The instructions that are neither invariant, nor affine, nor the branch. */
    List<MachineInstruction> work() {
        return work;
    }

    /** The trip count, if start and limit seem a constant apart. */
    OptionalLong likelyTrips(Definitions definitions) {
        Definitions.Sum start = definitions.asSum(control.induction().initial());
        Definitions.Sum end = control.limit() == Register.NONE
                ? new Definitions.Sum(Register.NONE, control.constantLimit())
                : definitions.asSum(control.limit());
        long steps = (end.constant() - start.constant() - control.tested().offset())
                / control.induction().step();
        return start.register() == end.register() && steps >= 0 && steps < Integer.MAX_VALUE
                ? OptionalLong.of(steps + 1)
                : OptionalLong.empty();
    }
}
