package dev.weft.internal.cli.explain;

import dev.weft.internal.backend.SchedulerStage;
import dev.weft.internal.dataflow.DataflowStage;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.codec.IrDecoder;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.internal.ir.unit.UnitStage;
import dev.weft.internal.loop.LoopStage;
import dev.weft.v1.CompiledUnit;
import dev.weft.v1.LoopSchedule;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.RemarkKind;
import dev.weft.v1.Settings;
import dev.weft.v1.Snapshot;
import dev.weft.v1.Unit;
import java.util.List;
import java.util.Objects;

/**
 * A function's unit after all stages, with its snapshots. The first is the parser's IR.
 *
 * @param declarations the IR text of the symbols that the snapshots name
 * @param loopStart the index of the loop stage's first snapshot
 * @param backEndStart that of the scheduler stage's first
 * @param forcedSchedules what the pipeliner makes, when forced, of the loops that it left alone
 */
record TracedUnit(
        CompiledUnit compiled,
        String declarations,
        int loopStart,
        int backEndStart,
        List<LoopSchedule> forcedSchedules) {
    static final String PIPELINER = "modulo-sched";

    static TracedUnit of(Unit parsed, Settings settings) {
        Module module = IrDecoder.decode(parsed.getModule());
        String lowered = IrPrinter.print(Objects.requireNonNull(module.function(parsed.getName())));
        List<Unit> first = List.of(parsed.toBuilder()
                .addSnapshots(Snapshot.newBuilder().setPass("lower").setText(lowered))
                .build());
        List<Unit> scalar = UnitStage.DATAFLOW.run(DataflowStage::optimize, settings, first);
        Unit optimized =
                UnitStage.LOOP.run(LoopStage::optimize, settings, scalar).get(0);
        CompiledUnit compiled = schedule(optimized, settings);
        return new TracedUnit(
                compiled,
                IrPrinter.printAllButFunctions(module),
                scalar.get(0).getSnapshotsCount(),
                optimized.getSnapshotsCount(),
                force(optimized, compiled, settings));
    }

    static CompiledUnit schedule(Unit unit, Settings settings) {
        return UnitStage.SCHEDULER
                .run(SchedulerStage::schedule, settings, List.of(unit))
                .get(0);
    }

    String stageOf(int snapshot) {
        return snapshot == 0
                ? "parser"
                : snapshot < loopStart ? "dataflow" : snapshot < backEndStart ? "loop" : "scheduler";
    }

    List<LoopSchedule> schedules() {
        return schedulesOf(compiled.getSnapshotsList());
    }

    private static List<LoopSchedule> force(Unit optimized, CompiledUnit compiled, Settings settings) {
        if (compiled.getRemarksList().stream()
                .noneMatch(remark ->
                        remark.getPass().equals(PIPELINER) && remark.getKind() == RemarkKind.REMARK_KIND_MISSED)) {
            return List.of();
        }
        Settings.Builder forced = settings.toBuilder().clearPlan();
        forced.getOptionsBuilder()
                .addPasses(PassSetting.newBuilder().setName(PIPELINER).setMode(PassMode.PASS_MODE_FORCED));
        List<LoopSchedule> applied = schedulesOf(compiled.getSnapshotsList());
        return schedulesOf(SchedulerStage.snapshotsThrough(PIPELINER, optimized, forced.build())).stream()
                .filter(schedule ->
                        applied.stream().noneMatch(other -> other.getPosition().equals(schedule.getPosition())))
                .toList();
    }

    private static List<LoopSchedule> schedulesOf(List<Snapshot> snapshots) {
        return snapshots.stream()
                .flatMap(snapshot -> snapshot.getSchedulesList().stream())
                .toList();
    }
}
