package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.modulo.CountedLoop.Control;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Puts a pipeline in front of its loop. The loop stays, for short runs and for the iterations that fill no group:
 *
 * <pre>
 *   guards -> prologue -> kernel -> epilogue -------> merge -> exit
 *      |                               |                ^
 *      +------------> join &lt;-----------+                |
 *                      +-> the original loop -----------+
 * </pre>
 *
 * <p>No trip count is computed. The original loop runs k more iterations if the value that it tests is still before the
 * limit moved back by k - 1 steps, provided that moving it did not wrap, which a guard checks. Guard and kernel both test
 * just that. So nothing is ever run that the loop would not run, whatever wraps; at worst the original does the work.
 * After a {@link SureCount} the epilogue always goes on to the original loop.
 */
final class LoopExpander {
    private static final double GUARD_PASSES = 0.9;
    private static final double KERNEL_REPEATS = 0.95;
    /** The share of the loop's frequency that the original keeps. */
    private static final double LEFT_OVER = 0.15;

    private final MachineFunction function;
    private final Target target;
    private final Definitions definitions;
    private final Kernel kernel;
    private final CountedLoop loop;
    private final MachineBlock original;
    private final Control control;
    private final int width;
    private final MachineBlock join;
    private final MachineBlock merge;
    private final MachineBuilder code;

    private LoopExpander(MachineFunction function, Target target, Definitions definitions, Kernel kernel) {
        this.function = function;
        this.target = target;
        this.definitions = definitions;
        this.kernel = kernel;
        loop = kernel.graph().body().loop();
        original = loop.block();
        control = loop.control();
        width = control.induction().width();
        MachineBlock preheader = original.predecessors().get(loop.entryIndex());
        int edge = preheader.successors().indexOf(original);
        join = function.splitEdge(preheader, edge);
        merge = function.splitEdge(original, loop.exitIndex());
        MachineBlock first = function.splitEdge(preheader, edge);
        first.instructions().clear();
        first.removeSuccessors();
        code = new MachineBuilder(function, first);
        code.at(original.terminator().position());
    }

    static void expand(MachineFunction function, Target target, Definitions definitions, Kernel kernel) {
        new LoopExpander(function, target, definitions, kernel).expand();
    }

    private void expand() {
        loop.invariants().forEach(code::add);
        original.instructions().removeAll(loop.invariants());
        guardStrides();
        SureCount sureCount = loop.sureCount();
        if (sureCount != null) {
            int count = sureCount.write(
                    target, code, loop.entryIndex(), (test, left, right) -> require(test, Long.BYTES, left, right));
            code.define(control.induction().initial(), Opcode.COPY, Long.BYTES, count);
        }
        int unroll = kernel.graph().unroll();
        int limit = control.limit() != Register.NONE
                ? control.limit()
                : target.constant(code, width, control.constantLimit());
        int kernelLimit = movedBack(limit, unroll - 1);
        int firstTested = plus(control.induction().initial(), control.tested().offset());
        guard(firstTested, limit, kernelLimit);

        MachineBlock prologue = code.block();
        MachineBlock steady = function.newBlock(original.frequency());
        steady.setLoopDepth(original.loopDepth());
        steady.setPipelined(true);
        MachineBlock epilogue = newBlock();
        PipelineWriter writer = new PipelineWriter(function, target, kernel, prologue, steady, epilogue);
        if (loop.hasCountdown()) {
            // Should the difference wrap, it looks positive: the kernel ends early and the original loop goes on.
            boolean rising = control.induction().step() > 0;
            int first = rising ? firstTested : kernelLimit;
            int second = rising ? kernelLimit : firstTested;
            writer.startCountdown(target.arithmetic(code, Arithmetic.SUBTRACT, width, first, second));
        }
        writer.write();
        boolean leavesSome = unroll > 1 || loop.hasCountdown();
        int guards = join.predecessors().size();
        List<MachineInstruction> resumed = resume(writer, guards, leavesSome);
        List<MachineInstruction> merged = sureCount == null ? mergeResults(writer) : List.of();
        writer.closePhis();

        code.jump(steady);
        code.moveTo(steady);
        if (loop.hasCountdown()) {
            target.branchImmediate(code, Condition.LESS, width, writer.branchOperand(), 0);
        } else {
            Condition onward = leavesSome ? control.ordering() : control.condition();
            target.branch(code, onward, width, writer.branchOperand(), kernelLimit);
        }
        code.successors(steady, epilogue, KERNEL_REPEATS);
        code.moveTo(epilogue);
        if (sureCount != null || !leavesSome) {
            code.jump(sureCount != null ? join : merge);
        } else {
            target.branch(code, control.condition(), width, writer.lastTested(), limit);
            code.successors(join, merge, Math.max(1 - GUARD_PASSES, 1 - 1.0 / unroll));
        }
        List<MachineInstruction> later = new ArrayList<>(epilogue.instructions());
        later.addAll(resumed);
        later.addAll(merged);
        KernelCopies.insert(function, target, steady, later);
        rewireOriginal();
        original.setFrequency(original.frequency() * LEFT_OVER);
    }

    private MachineBlock newBlock() {
        MachineBlock block = function.newBlock(join.frequency());
        block.setLoopDepth(join.loopDepth());
        return block;
    }

    private int movedBack(int limit, int steps) {
        return plus(limit, -steps * control.induction().step());
    }

    private int plus(int register, long constant) {
        return constant == 0 ? register : target.arithmeticImmediate(code, Arithmetic.ADD, width, register, constant);
    }

    /** The first iteration is certain, and its test lets in the second: the rest need so many steps more. */
    private void guard(int firstTested, int limit, int kernelLimit) {
        int steps = kernel.leastTrips() - 2;
        int kernelSteps = kernel.graph().unroll() - 1;
        int entryLimit = steps == kernelSteps ? kernelLimit : movedBack(limit, steps);
        require(control.ordering(), width, firstTested, entryLimit);
        if (steps > 0 || kernelSteps > 0) {
            require(control.ordering(), width, steps > kernelSteps ? entryLimit : kernelLimit, limit);
        }
    }

    /** A step is long enough, either way, if adding one less than the span leaves it outside [0, 2 * span - 2]. */
    private void guardStrides() {
        for (LoopMemory.Stride stride : kernel.graph().body().memory().strides()) {
            int biased = target.arithmeticImmediate(code, Arithmetic.ADD, Long.BYTES, stride.step(), stride.span() - 1);
            require(Condition.ABOVE, Long.BYTES, biased, target.constant(code, Long.BYTES, 2 * stride.span() - 2));
        }
    }

    private void require(Condition condition, int bytes, int left, int right) {
        MachineBlock next = newBlock();
        target.branch(code, condition, bytes, left, right);
        code.successors(next, join, GUARD_PASSES);
        code.moveTo(next);
    }

    /** Lets the original loop start from its initial values after a guard, or go on from where the epilogue ends. */
    private List<MachineInstruction> resume(PipelineWriter writer, int guards, boolean afterEpilogue) {
        if (!afterEpilogue) {
            return List.of();
        }
        for (MachineInstruction phi : original.phis()) {
            int register = phi.defRegister(0);
            MachineInstruction start =
                    new MachineInstruction(Opcode.PHI, phi.width()).def(function.newRegisterLike(register));
            for (int guard = 0; guard < guards; guard++) {
                start.use(phi.useRegister(loop.entryIndex()));
            }
            join.phis().add(start.use(writer.finalValue(register, true)));
        }
        return join.phis();
    }

    /** Each register that is read after the loop becomes a phi, and the loop's own definition gets a new name. */
    private List<MachineInstruction> mergeResults(PipelineWriter writer) {
        for (MachineInstruction instruction : Definitions.contents(original)) {
            for (Operand def : instruction.defs()) {
                if (def.isVirtual() && definitions.escapes(def.register())) {
                    int renamed = function.newRegisterLike(def.register());
                    definitions.markEscaping(renamed);
                    merge.phis()
                            .add(new MachineInstruction(Opcode.PHI, function.width(renamed))
                                    .def(def.register())
                                    .use(renamed)
                                    .use(writer.finalValue(def.register(), false)));
                }
            }
        }
        return merge.phis();
    }

    /** Comes last, since the writer reads the original loop until its phis are closed. */
    private void rewireOriginal() {
        for (int i = 0; i < join.phis().size(); i++) {
            original.phis()
                    .get(i)
                    .uses()[loop.entryIndex()]
                    .setRegister(join.phis().get(i).defRegister(0));
        }
        Map<Integer, Integer> names = new HashMap<>();
        merge.phis().forEach(phi -> names.put(phi.defRegister(0), phi.useRegister(0)));
        for (MachineInstruction instruction : Definitions.contents(original)) {
            for (Operand[] operands : List.of(instruction.defs(), instruction.uses())) {
                for (Operand operand : operands) {
                    operand.setRegister(names.getOrDefault(operand.register(), operand.register()));
                }
            }
        }
    }
}
