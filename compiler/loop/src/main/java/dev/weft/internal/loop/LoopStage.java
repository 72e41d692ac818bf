package dev.weft.internal.loop;

import static dev.weft.internal.ir.pass.PassTable.row;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.pass.PassTable;
import dev.weft.internal.ir.pass.PassTimes;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.JumpThreading;
import dev.weft.internal.ir.unit.OpenUnit;
import dev.weft.internal.ir.unit.UnitStage;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.prefetch.IndirectPrefetching;
import dev.weft.internal.loop.prefetch.Prefetching;
import dev.weft.internal.loop.prefetch.StreamingStores;
import dev.weft.internal.loop.scalar.CarriedStores;
import dev.weft.internal.loop.scalar.ExitValues;
import dev.weft.internal.loop.scalar.Flattening;
import dev.weft.internal.loop.scalar.FullUnrolling;
import dev.weft.internal.loop.scalar.Idioms;
import dev.weft.internal.loop.scalar.Interchange;
import dev.weft.internal.loop.scalar.InvariantMotion;
import dev.weft.internal.loop.scalar.Jamming;
import dev.weft.internal.loop.scalar.Predication;
import dev.weft.internal.loop.scalar.Promotion;
import dev.weft.internal.loop.scalar.ReductionSplitting;
import dev.weft.internal.loop.scalar.Rotation;
import dev.weft.internal.loop.scalar.StrengthReduction;
import dev.weft.internal.loop.scalar.Unrolling;
import dev.weft.internal.loop.scalar.Unswitching;
import dev.weft.internal.loop.scalar.Versioning;
import dev.weft.internal.loop.scalar.Widening;
import dev.weft.internal.loop.scalar.WrapChecks;
import dev.weft.internal.loop.shrink.LiveRangeShrinking;
import dev.weft.internal.loop.vector.Vectorizer;
import dev.weft.internal.profile.Planner;
import dev.weft.v1.OptimizeLoopsRequest;
import dev.weft.v1.OptimizeLoopsResponse;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.util.List;

/** The loop stage: a pure function from optimized units to units whose loops are ready for selection. */
public final class LoopStage {
    /**
     * The passes in order. Rotation comes first, as all others want the test at the latch. Those that copy a loop see
     * it before strength reduction, while its subscripts are plain; and shrinking comes last, when pressure is final.
     */
    public static final PassTable<Function> PASSES = PassTable.of(List.of(
            row("loop-rotate", Level.O1, Rotation::run),
            row("licm", Level.O1, InvariantMotion::run),
            row("check-wrap", Level.SPEED, WrapChecks::run),
            row("widen-counters", Level.O1, Widening::run),
            row("unswitch-loops", Level.SPEED, Unswitching::run),
            row("loop-interchange", Level.SPEED, Interchange::run),
            row("exit-values", Level.O1, ExitValues::run),
            row("unroll-fully", Level.O2, FullUnrolling::run),
            row("promote-memory", Level.O1, Promotion::run),
            row("licm", Level.O2, InvariantMotion::run),
            row("unroll-and-jam", Level.SPEED, Jamming::run),
            row("loop-idioms", Level.O2, Idioms::run),
            row("loop-if-convert", Level.SPEED, Flattening::run),
            row("prefetch-indirect", Level.SPEED, IndirectPrefetching::run),
            row("tree-vectorize", Level.SPEED, Vectorizer::run),
            row("streaming-stores", Level.O3, StreamingStores::run),
            row("version-loops", Level.SPEED, Versioning::run),
            row("carry-stores", Level.O2, CarriedStores::run),
            row("prefetch-loop-arrays", Level.SPEED, Prefetching::run),
            row("predicate-loops", Level.SPEED, Predication::run),
            row("unroll-loops", Level.SPEED, Unrolling::run),
            row("split-reductions", Level.SPEED, ReductionSplitting::run),
            row("strength-reduce", Level.O1, StrengthReduction::run),
            row("thread-jumps", Level.O2, JumpThreading::run),
            row("licm", Level.O1, InvariantMotion::run),
            row("live-range-shrinkage", Level.O2, LiveRangeShrinking::run),
            row("loop-finish", Level.REQUIRED, LoopStage::finish)));

    private LoopStage() {}

    public static OptimizeLoopsResponse optimize(OptimizeLoopsRequest request) {
        Settings settings = Planner.planned(request.getSettings());
        PassTimes times = new PassTimes();
        OptimizeLoopsResponse.Builder response = OptimizeLoopsResponse.newBuilder();
        for (Unit unit : request.getUnitsList()) {
            // What the gateway would skip is skipped here too, so that calling the stages by hand gives the same code.
            response.addUnits(UnitStage.LOOP.hasWork().test(unit, settings) ? optimize(unit, settings, times) : unit);
        }
        return response.addAllTimes(times.report(request.getTimed())).build();
    }

    private static Unit optimize(Unit unit, Settings settings, PassTimes times) {
        OpenUnit open = new OpenUnit(unit, settings, times);
        // Control can come back to a setjmp along no edge of the graph, so its loops are not what they seem.
        if (open.function().callsSetjmp()) {
            return unit;
        }
        PASSES.run(open.function(), open.context());
        return open.close().build();
    }

    /** Drops the empty blocks of the normal form, but for the preheaders that the back end needs. */
    private static void finish(Function function, PassContext context) {
        CfgSimplifier.simplify(function);
        LoopNest.addPreheadersAndLatches(new LoopForest(function));
    }
}
