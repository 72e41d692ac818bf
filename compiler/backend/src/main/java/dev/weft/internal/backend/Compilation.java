package dev.weft.internal.backend;

import static dev.weft.internal.ir.pass.PassTable.row;

import dev.weft.internal.backend.emit.FunctionEmitter;
import dev.weft.internal.backend.frame.Frame;
import dev.weft.internal.backend.frame.FrameLayout;
import dev.weft.internal.backend.frame.ShrinkWrap;
import dev.weft.internal.backend.isa.InstructionSet;
import dev.weft.internal.backend.layout.BlockPlacement;
import dev.weft.internal.backend.layout.BranchCleanup;
import dev.weft.internal.backend.layout.TailDuplication;
import dev.weft.internal.backend.legalize.Legalizer;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineVerifier;
import dev.weft.internal.backend.modulo.ModuloScheduling;
import dev.weft.internal.backend.regalloc.AllocationRemark;
import dev.weft.internal.backend.regalloc.Demotion;
import dev.weft.internal.backend.regalloc.RedundantMoves;
import dev.weft.internal.backend.regalloc.RegisterAllocator;
import dev.weft.internal.backend.regalloc.StepSinking;
import dev.weft.internal.backend.schedule.ListScheduling;
import dev.weft.internal.backend.schedule.Splitting;
import dev.weft.internal.backend.select.SelectionDriver;
import dev.weft.internal.backend.target.RegisterFile;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.pass.PassTable;
import dev.weft.internal.ir.verify.Verifier;
import dev.weft.v1.Fragment;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One function on its way through the back end, and the table of the passes that take it there. */
final class Compilation {
    static final PassTable<Compilation> PASSES = new PassTable<>(
            List.of(
                    row("legalize", Level.REQUIRED, (c, context) -> Legalizer.run(c.source, c.target, context)),
                    row("select", Level.REQUIRED, Compilation::select),
                    row("demote", Level.REQUIRED, (c, context) -> Demotion.run(c.function, c.target)),
                    row(
                            "modulo-sched",
                            Level.SPEED,
                            (c, context) -> ModuloScheduling.run(c.function, c.target, context)),
                    row("split-compounds", Level.O2, (c, context) -> Splitting.run(c.function, c.target)),
                    row("schedule-insns", Level.O2, (c, context) -> ListScheduling.run(c.function, c.target, context)),
                    row("sink-steps", Level.O1, (c, context) -> StepSinking.run(c.function, c.target)),
                    row("regalloc", Level.REQUIRED, Compilation::allocate),
                    row("redundant-moves", Level.O1, (c, context) -> RedundantMoves.run(c.function, c.registers())),
                    row("split-compounds", Level.O2, (c, context) -> Splitting.run(c.function, c.target)),
                    row("schedule-insns2", Level.O2, (c, context) -> ListScheduling.run(c.function, c.target, context)),
                    row("frame", Level.REQUIRED, Compilation::layOutFrame),
                    row("shrink-wrap", Level.O1, (c, context) -> ShrinkWrap.run(c.function, c.frame(), c.registers())),
                    row("prologue", Level.REQUIRED, Compilation::placePrologue),
                    row("block-placement", Level.REQUIRED, (c, context) -> BlockPlacement.run(c.function)),
                    row("tail-duplication", Level.SPEED, (c, context) -> TailDuplication.run(c.function)),
                    row("align-loops", Level.SPEED, (c, context) -> BlockPlacement.alignLoops(c.function)),
                    row("peephole", Level.REQUIRED, (c, context) -> c.target.finish(c.function)),
                    row("emit", Level.REQUIRED, Compilation::emit)),
            Compilation::verify,
            Compilation::print);

    private final Function source;
    private final InstructionSet target;
    private final MachineFunction function;
    private @Nullable Frame frame;
    private @Nullable Fragment fragment;

    private Compilation(Function source, InstructionSet target) {
        this.source = source;
        this.target = target;
        this.function = new MachineFunction(source.name());
    }

    static Fragment compile(Function source, InstructionSet target, PassContext context) {
        Compilation compilation = new Compilation(source, target);
        PASSES.run(compilation, context);
        return Objects.requireNonNull(compilation.fragment);
    }

    static void runThrough(String pass, Function source, InstructionSet target, PassContext context) {
        PASSES.through(pass).run(new Compilation(source, target), context);
    }

    private Frame frame() {
        return Objects.requireNonNull(frame);
    }

    private RegisterFile registers() {
        return target.registers(function);
    }

    private void select(PassContext context) {
        SelectionDriver.run(source, function, target, target::selector, context);
    }

    private void allocate(PassContext context) {
        if (context.options().getVerify()) {
            RegisterAllocator.allocateChecked(function, target);
        } else {
            RegisterAllocator.allocate(function, target);
        }
        AllocationRemark.report(function, context);
    }

    private void layOutFrame(PassContext context) {
        BranchCleanup.run(function);
        frame = FrameLayout.run(function, registers(), target.frameCode(), context.options());
    }

    private void placePrologue(PassContext context) {
        ShrinkWrap.frameEverything(function);
        if (context.isAt(Level.O1)) {
            BranchCleanup.mergeTwins(function);
            ShrinkWrap.shareEpilogues(function, frame());
            BranchCleanup.run(function);
        }
    }

    private void emit(PassContext context) {
        fragment = new FunctionEmitter(source, function, frame(), target.frameCode(), target.syntax(function), context)
                .emit();
    }

    private void verify() {
        if (function.blocks().isEmpty()) {
            Verifier.verify(source);
        } else {
            MachineVerifier.verify(function);
        }
    }

    private String print(PassContext context) {
        if (fragment != null) {
            return fragment.getText().toStringUtf8();
        }
        return function.blocks().isEmpty() ? context.textOf(source) : function.toString();
    }
}
