package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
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
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A loop that can be pipelined: one block, with no barrier or volatile access, that goes round again while an induction
 * variable has not reached an invariant limit. The variable may have other uses, and may wrap.
 *
 * <p>If the loop tests some other {@link Progression}, its control is that of an imaginary loop over the iterations that
 * a {@link SureCount} guarantees, with a counter that rises to 0.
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

    /** The loop goes on while {@code tested condition limit}, where the limit is invariant or the branch's constant. */
    private record Test(int tested, Condition condition, int limit) {}

    private static final Set<Condition> RISING =
            EnumSet.of(Condition.LESS, Condition.LESS_EQUAL, Condition.BELOW, Condition.BELOW_EQUAL);

    private final MachineBlock block;
    private final Inductions inductions;
    private final BitSet varying = new BitSet();
    private final List<MachineInstruction> invariants = new ArrayList<>();
    private final List<MachineInstruction> work = new ArrayList<>();
    private final Control control;
    private final @Nullable SureCount sureCount;
    private final List<Induction> kernelVariables;

    CountedLoop(MachineFunction function, MachineBlock block, Target target) throws UnsuitableLoopException {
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
        List<Test> tests = tests(block.terminator());
        Control direct = tests.stream()
                .map(this::control)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
        sureCount = direct != null ? null : sureCount(tests);
        control = direct != null ? direct : countedUp(function.newRegister(Bank.INTEGER, Long.BYTES));
        if (sureCount != null) {
            dropWorkOfTest();
        }
        kernelVariables = new ArrayList<>(inductions.variables());
        if (target.branchesOnSign() || sureCount != null) {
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

    private List<Test> tests(MachineInstruction branch) {
        List<Test> tests = new ArrayList<>();
        if (branch.is(Trait.COMPARE_BRANCH) && branch.address() == null) {
            Condition onward =
                    exitIndex() == 1 ? branch.condition() : branch.condition().negated();
            for (int side = 0; side < branch.uses().length; side++) {
                int limit = branch.uses().length == 2 ? branch.useRegister(1 - side) : Register.NONE;
                if (limit == Register.NONE || !varies(limit)) {
                    tests.add(new Test(branch.useRegister(side), side == 0 ? onward : onward.swapped(), limit));
                }
            }
        }
        return tests;
    }

    private @Nullable Control control(Test test) {
        MachineInstruction branch = block.terminator();
        Affine tested = inductions.affine(test.tested());
        if (tested == null || tested.induction().width() != branch.width()) {
            return null;
        }
        Condition towards = tested.induction().step() > 0
                ? test.condition()
                : test.condition().swapped();
        return towards == Condition.NOT_EQUAL || isRising(towards)
                ? new Control(tested, test.condition(), test.limit(), branch.immediate())
                : null;
    }

    private SureCount sureCount(List<Test> tests) throws UnsuitableLoopException {
        for (Test test : tests) {
            Progression tested = progression(test.tested());
            SureCount count =
                    tested == null ? null : SureCount.of(tested, block.terminator(), test.condition(), test.limit());
            if (count != null) {
                return count;
            }
        }
        throw new UnsuitableLoopException(
                "the trip count is not known on entry; end the loop by comparing a counter with an invariant");
    }

    private static Control countedUp(int start) {
        return new Control(new Affine(new Induction(-1, start, 1, Long.BYTES), 1), Condition.LESS, Register.NONE, 0);
    }

    /** The original loop runs the last iteration, so a kernel needs only what memory or the next iteration does. */
    private void dropWorkOfTest() {
        BitSet needed = new BitSet();
        block.phis().forEach(phi -> needed.set(phi.useRegister(1 - entryIndex())));
        for (int i = work.size() - 1; i >= 0; i--) {
            MachineInstruction instruction = work.get(i);
            if (instruction.hasEffects()
                    || instruction.is(Trait.MAY_TRAP)
                    || Arrays.stream(instruction.defs()).anyMatch(def -> needed.get(def.register()))) {
                Arrays.stream(instruction.uses()).forEach(use -> needed.set(use.register()));
            } else {
                work.remove(i);
            }
        }
    }

    /** Whether a value that meets the condition stops doing so by rising. */
    static boolean isRising(Condition condition) {
        return RISING.contains(condition);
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

    /** Null if the loop's own test controls it. */
    @Nullable
    SureCount sureCount() {
        return sureCount;
    }

    /** Null if the register is none. */
    @Nullable
    Progression progression(int register) {
        return Progression.of(block, this::varies, register);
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
        if (sureCount != null) {
            return OptionalLong.empty();
        }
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
