package dev.weft.internal.dataflow;

import static dev.weft.internal.ir.pass.PassTable.row;

import dev.weft.internal.dataflow.arithmetic.ConstantDivision;
import dev.weft.internal.dataflow.arithmetic.Contraction;
import dev.weft.internal.dataflow.calls.Inliner;
import dev.weft.internal.dataflow.calls.LibraryCalls;
import dev.weft.internal.dataflow.calls.RecursiveInlining;
import dev.weft.internal.dataflow.calls.TailCalls;
import dev.weft.internal.dataflow.calls.ValueQueries;
import dev.weft.internal.dataflow.cleanup.Cleanup;
import dev.weft.internal.dataflow.control.CodeHoisting;
import dev.weft.internal.dataflow.control.CodeSinking;
import dev.weft.internal.dataflow.control.ConditionMerging;
import dev.weft.internal.dataflow.control.StateMachines;
import dev.weft.internal.dataflow.control.SwitchConversion;
import dev.weft.internal.dataflow.liveness.AnalysisReport;
import dev.weft.internal.dataflow.liveness.LivenessReport;
import dev.weft.internal.dataflow.values.ConstantPropagation;
import dev.weft.internal.dataflow.values.RangePropagation;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.memory.ConstantLoads;
import dev.weft.internal.ir.memory.DeadStores;
import dev.weft.internal.ir.memory.ScalarReplacement;
import dev.weft.internal.ir.memory.SlotPromotion;
import dev.weft.internal.ir.memory.WideAccesses;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.pass.PassTable;
import dev.weft.internal.ir.pass.PassTimes;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.DeadCode;
import dev.weft.internal.ir.transform.IfConversion;
import dev.weft.internal.ir.transform.JumpThreading;
import dev.weft.internal.ir.transform.Simplifier;
import dev.weft.internal.ir.transform.ValueNumbering;
import dev.weft.internal.ir.unit.InliningPlan;
import dev.weft.internal.ir.unit.OpenUnit;
import dev.weft.internal.profile.Planner;
import dev.weft.v1.AnalyzeRequest;
import dev.weft.v1.AnalyzeResponse;
import dev.weft.v1.OptimizeScalarsRequest;
import dev.weft.v1.OptimizeScalarsResponse;
import dev.weft.v1.PassMode;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The scalar optimizer: its passes in their order, and the stage's two calls. */
public final class DataflowStage {
    /**
     * The passes. Memory becomes values first, since all later passes see more in SSA form. The middle part runs twice,
     * because each of its passes uncovers work for the others. What hides meaning, such as a division spelled as a
     * multiplication, comes last.
     */
    public static final PassTable<Function> PASSES = PassTable.of(List.of(
            row("ssa", Level.O0, SlotPromotion::run),
            row(InliningPlan.PASS, Level.REQUIRED, Inliner::run),
            row("simplify", Level.O1, DataflowStage::simplify),
            row("object-sizes", Level.REQUIRED, ValueQueries::objectSizes),
            row("builtin-calls", Level.O1, LibraryCalls::run),
            row("cleanup", Level.O0, Cleanup::run),
            row("sroa", Level.O1, ScalarReplacement::run),
            row("sccp", Level.O1, ConstantPropagation::run),
            row("constant-queries", Level.REQUIRED, ValueQueries::constants),
            row("optimize-sibling-calls", Level.O2, TailCalls::run),
            row("simplify", Level.O1, DataflowStage::simplify),
            row("gvn", Level.O1, (function, context) -> ValueNumbering.run(function)),
            row("constant-loads", Level.O1, ConstantLoads::run),
            row("merge-conditions", Level.O2, ConditionMerging::run),
            row("inline-recursion", Level.SPEED, RecursiveInlining::run),
            row("thread-jumps", Level.O1, JumpThreading::run),
            row("thread-states", Level.SPEED, StateMachines::run),
            row("simplify", Level.O1, DataflowStage::simplify),
            row("builtin-calls", Level.O2, LibraryCalls::run),
            row("sroa", Level.O2, ScalarReplacement::run),
            row("ranges", Level.O2, RangePropagation::run),
            row("pre", Level.O2, (function, context) -> ValueNumbering.run(function, true)),
            row("dse", Level.O1, DeadStores::run),
            row("dce", Level.O1, DataflowStage::removeDeadCode),
            row("code-hoisting", Level.O2, CodeHoisting::run),
            row("merge-conditions", Level.O2, ConditionMerging::run),
            row("switch-conversion", Level.O2, SwitchConversion::run),
            row("if-conversion", Level.O1, DataflowStage::convertBranches),
            row("thread-jumps", Level.O2, JumpThreading::run),
            row("wide-accesses", Level.O2, WideAccesses::run),
            row("divide-by-constant", Level.O1, ConstantDivision::run),
            row("simplify", Level.O1, DataflowStage::simplify),
            row("contract", Level.O2, Contraction::run),
            row("sink", Level.O2, CodeSinking::run),
            row("tail-calls", Level.O2, TailCalls::mark),
            row("liveness", Level.O1, LivenessReport::run)));

    private DataflowStage() {}

    public static OptimizeScalarsResponse optimize(OptimizeScalarsRequest request) {
        Settings settings = Planner.planned(request.getSettings());
        PassTimes times = new PassTimes();
        OptimizeScalarsResponse.Builder response = OptimizeScalarsResponse.newBuilder();
        for (Unit unit : request.getUnitsList()) {
            response.addUnits(OpenUnit.isData(unit) ? unit : optimize(unit, settings, times));
        }
        return response.addAllTimes(times.report(request.getTimed())).build();
    }

    public static AnalyzeResponse analyze(AnalyzeRequest request) {
        AnalyzeResponse.Builder response = AnalyzeResponse.newBuilder();
        AnalysisReport.Allowance allowance = new AnalysisReport.Allowance();
        for (Unit unit : request.getUnitsList()) {
            if (!OpenUnit.isData(unit)) {
                Function function = new OpenUnit(unit, Settings.getDefaultInstance(), new PassTimes()).function();
                response.addFunctions(AnalysisReport.of(function, request.getInstructions(), allowance));
            }
        }
        return response.build();
    }

    private static Unit optimize(Unit unit, Settings settings, PassTimes times) {
        OpenUnit open = new OpenUnit(unit, settings, times);
        PASSES.run(open.function(), open.context());
        if (open.context().isAt(Level.O1) && !hasFrameObjects(open.function())) {
            // Nothing is left that a stack guard would protect against.
            open.function()
                    .attributes()
                    .removeAll(Set.of(Function.Attribute.HAS_ARRAYS, Function.Attribute.HAS_CHARACTER_ARRAYS));
        }
        return open.close()
                .setSkipLoopStage(!needsLoopStage(open.function(), settings))
                .build();
    }

    private static boolean hasFrameObjects(Function function) {
        return !function.slots().isEmpty()
                || function.contains(Op.ALLOCA)
                || function.signature().parameters().stream()
                        .anyMatch(piece -> piece.place() == Signature.Place.STACK_COPY);
    }

    private static boolean needsLoopStage(Function function, Settings settings) {
        if (settings.getPlan().getSkipLoopStage()) {
            return false;
        }
        return settings.getPlan().getPassesList().stream().anyMatch(pass -> pass.getMode() == PassMode.PASS_MODE_FORCED)
                || !new LoopForest(function).loops().isEmpty()
                || isPressed(Liveness.ifAffordable(function), settings);
    }

    private static boolean isPressed(@Nullable Liveness liveness, Settings settings) {
        return liveness != null
                && liveness.peak().exceeds(Pressure.supply(settings.getProfile().getArchitecture()));
    }

    /** Settled branches turn phis into plain values, which is worth one more round. */
    private static void simplify(Function function, PassContext context) {
        for (int round = 0; round < 3; round++) {
            boolean changed = Simplifier.simplify(function, context.options());
            int size = function.size() - function.blocks().size();
            CfgSimplifier.simplify(function);
            if (function.size() - function.blocks().size() == size || (round > 0 && !changed)) {
                return;
            }
        }
    }

    private static void removeDeadCode(Function function, PassContext context) {
        DeadCode.remove(function);
        CfgSimplifier.simplify(function);
    }

    private static void convertBranches(Function function, PassContext context) {
        IfConversion.Budget budget = IfConversion.Budget.of(context.profile());
        int total = context.isForced() ? 1000 : context.parameter("max-cost", budget.total());
        // A minimum that has been recognized is cheap enough for the branch around it to go too.
        for (int round = 0; round < 2; round++) {
            if (IfConversion.convert(function, new IfConversion.Budget(total, budget.select(), budget.floatSelect()))
                    == 0) {
                return;
            }
            simplify(function, context);
        }
    }
}
