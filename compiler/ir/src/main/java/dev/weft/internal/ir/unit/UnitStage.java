package dev.weft.internal.ir.unit;

import dev.weft.v1.CompiledUnit;
import dev.weft.v1.OptimizeLoopsRequest;
import dev.weft.v1.OptimizeLoopsResponse;
import dev.weft.v1.OptimizeScalarsRequest;
import dev.weft.v1.OptimizeScalarsResponse;
import dev.weft.v1.PassTime;
import dev.weft.v1.ScheduleRequest;
import dev.weft.v1.ScheduleResponse;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Function;

/**
 * A stage after the parser, as its callers see it: which units it has work for, and how they go into its request and
 * come out of its response. It names none of the stage's code, so it serves a caller with a queue and one without.
 *
 * @param hasWork false for a unit that the stage would hand back as it came, under settings that have their plan
 */
public record UnitStage<Q, R, U>(
        BiPredicate<Unit, Settings> hasWork,
        Requests<Q> requests,
        Function<R, List<U>> results,
        Function<R, List<PassTime>> times) {
    public static final UnitStage<OptimizeScalarsRequest, OptimizeScalarsResponse, Unit> DATAFLOW = new UnitStage<>(
            (unit, settings) -> !OpenUnit.isData(unit),
            (settings, units, timed) -> OptimizeScalarsRequest.newBuilder()
                    .setSettings(settings)
                    .addAllUnits(units)
                    .setTimed(timed)
                    .build(),
            OptimizeScalarsResponse::getUnitsList,
            OptimizeScalarsResponse::getTimesList);

    public static final UnitStage<OptimizeLoopsRequest, OptimizeLoopsResponse, Unit> LOOP = new UnitStage<>(
            (unit, settings) -> !OpenUnit.isData(unit)
                    && !unit.getSkipLoopStage()
                    && !settings.getPlan().getSkipLoopStage(),
            (settings, units, timed) -> OptimizeLoopsRequest.newBuilder()
                    .setSettings(settings)
                    .addAllUnits(units)
                    .setTimed(timed)
                    .build(),
            OptimizeLoopsResponse::getUnitsList,
            OptimizeLoopsResponse::getTimesList);

    public static final UnitStage<ScheduleRequest, ScheduleResponse, CompiledUnit> SCHEDULER = new UnitStage<>(
            (unit, settings) -> true,
            (settings, units, timed) -> ScheduleRequest.newBuilder()
                    .setSettings(settings)
                    .addAllUnits(units)
                    .setTimed(timed)
                    .build(),
            ScheduleResponse::getUnitsList,
            ScheduleResponse::getTimesList);

    /** Makes a stage's requests. */
    public interface Requests<Q> {
        Q of(Settings settings, List<Unit> units, boolean timed);
    }

    /** Takes units through the stage's code in this thread. */
    public List<U> run(Function<Q, R> code, Settings settings, List<Unit> units) {
        return results.apply(code.apply(requests.of(settings, units, false)));
    }
}
