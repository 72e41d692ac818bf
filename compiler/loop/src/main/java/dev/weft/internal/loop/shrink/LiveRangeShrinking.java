package dev.weft.internal.loop.shrink;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.Machine;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Lowers register pressure by {@link Reassociation}, then {@link Hoisting} of last uses, then {@link Sinking}, after
 * the pass of that name by Xinliang David Li (2009). It works on each {@link Region} that has a long block and no
 * register to spare, or on all if it is forced.
 *
 * <p>Pressure is measured again afterwards. A region is put back if its pressure rose or stayed, or if its critical
 * path grew by more than the spills that were saved would cost. It then gets a second try without reassociation, the
 * one step that can lengthen a path.
 */
public final class LiveRangeShrinking {
    private static final int HOISTING = 1;
    private static final int SINKING = 2;
    private static final int REASSOCIATION = 4;

    /** The cycles that it costs to keep one more value in memory: a store and a load, which seldom lie on a path. */
    private static final int SPILL_CYCLES = 1;

    /** A region's highest pressure, the sum of its blocks' highest pressures, and its critical path. */
    private record Measure(Pressure peak, int total, int path) {}

    private record Attempt(Region region, Measure before, Checkpoint checkpoint) {}

    private final Function function;
    private final PassContext context;
    private final Machine machine;
    private final LoopForest forest;
    private Liveness liveness;

    private LiveRangeShrinking(Function function, PassContext context, Machine machine, Liveness liveness) {
        this.function = function;
        this.context = context;
        this.machine = machine;
        this.liveness = liveness;
        forest = new LoopForest(function);
    }

    public static void run(Function function, PassContext context) {
        Machine machine = new Machine(context);
        int longBlock =
                context.parameter("block-factor", 3) * machine.registers().general();
        if (!context.isForced() && function.blocks().stream().allMatch(block -> block.size() <= longBlock)) {
            context.missed(Position.NONE, "nothing to shrink: no block has over " + longBlock + " instructions");
            return;
        }
        Liveness liveness = Liveness.ifAffordable(function);
        if (liveness == null) {
            context.missed(Position.NONE, "not shrunk: too many values are live across too many blocks");
            return;
        }
        new LiveRangeShrinking(function, context, machine, liveness).run(longBlock);
    }

    private void run(int longBlock) {
        int limit = context.parameter("region-limit", 3000);
        List<Region> regions = Region.of(forest, limit);
        List<Attempt> attempts = regions.stream()
                .filter(region -> region.size() < limit && (context.isForced() || isPressed(region, longBlock)))
                .map(region -> new Attempt(region, measure(region), new Checkpoint(region.blocks())))
                .toList();
        if (attempts.isEmpty()) {
            context.missed(
                    Position.NONE,
                    "nothing to shrink: its long blocks fit the registers (" + machine.registers() + ") or have over "
                            + limit + " instructions");
            return;
        }
        List<Pressure> peaks =
                regions.stream().map(region -> liveness.peak(region.blocks())).toList();
        int steps = context.parameter("steps", HOISTING | SINKING | REASSOCIATION);
        List<Attempt> failed = attempt(attempts, steps);
        if ((steps & REASSOCIATION) != 0 && !failed.isEmpty()) {
            attempt(failed, steps & ~REASSOCIATION);
        }
        // What moves past an inner loop changes the values that are live through it.
        if (IntStream.range(0, regions.size())
                .anyMatch(i -> liveness.peak(regions.get(i).blocks()).exceeds(peaks.get(i)))) {
            undo(attempts);
        }
        attempts.forEach(this::report);
    }

    private boolean isPressed(Region region, int longBlock) {
        Pressure peak = liveness.peak(region.blocks().stream()
                .filter(block -> block.size() > longBlock)
                .toList());
        return peak.general() >= machine.registers().general()
                || peak.floating() >= machine.registers().floating();
    }

    private Measure measure(Region region) {
        Pressure peak = Pressure.NONE;
        int total = 0;
        for (Block block : region.blocks()) {
            Pressure own = liveness.peak(List.of(block));
            peak = peak.max(own);
            total += own.general() + own.floating();
        }
        return new Measure(peak, total, region.criticalPath(machine));
    }

    /** Applies some steps to some regions, and returns those that had to be put back. */
    private List<Attempt> attempt(List<Attempt> attempts, int steps) {
        for (Attempt attempt : attempts) {
            if ((steps & REASSOCIATION) != 0) {
                Reassociation.run(
                        attempt.region(),
                        forest.dominators(),
                        context.parameter("min-leaves", 5),
                        context.options().getAssociativeMath());
            }
            if ((steps & HOISTING) != 0) {
                Hoisting.acrossBlocks(attempt.region(), forest.dominators());
            }
        }
        liveness = new Liveness(function);
        Aliasing aliasing = new Aliasing(function);
        for (Attempt attempt : attempts) {
            for (Block block : (steps & HOISTING) != 0 ? attempt.region().blocks() : List.<Block>of()) {
                unlessWorse(block, () -> Hoisting.within(block, liveness, aliasing));
            }
            if ((steps & SINKING) != 0) {
                attempt.region()
                        .blocks()
                        .forEach(block ->
                                unlessWorse(block, () -> Sinking.run(List.of(block), forest, liveness, aliasing)));
            }
        }
        for (Attempt attempt : attempts) {
            if ((steps & SINKING) != 0 && attempt.region().blocks().size() > 1) {
                Sinking.run(attempt.region().blocks(), forest, liveness, aliasing);
            }
        }
        liveness = new Liveness(function);
        List<Attempt> failed = attempts.stream()
                .filter(attempt -> !pays(attempt.before(), measure(attempt.region())))
                .toList();
        undo(failed);
        return failed;
    }

    /** Reorders one block, which leaves the values that are live at its ends as they are. */
    private void unlessWorse(Block block, Runnable step) {
        Pressure before = liveness.peak(List.of(block));
        Checkpoint checkpoint = new Checkpoint(List.of(block));
        step.run();
        if (liveness.peak(List.of(block)).exceeds(before)) {
            checkpoint.restore();
        }
    }

    private boolean pays(Measure before, Measure after) {
        int saved = excess(before.peak()) - excess(after.peak());
        return !after.peak().exceeds(before.peak())
                && after.total() < before.total()
                && (context.isForced() || after.path() - before.path() <= saved * SPILL_CYCLES);
    }

    /** How many values find no register. */
    private int excess(Pressure peak) {
        Pressure registers = machine.registers();
        return Math.max(0, peak.general() - registers.general()) + Math.max(0, peak.floating() - registers.floating());
    }

    private void undo(List<Attempt> attempts) {
        if (!attempts.isEmpty()) {
            attempts.forEach(attempt -> attempt.checkpoint().restore());
            liveness = new Liveness(function);
        }
    }

    private void report(Attempt attempt) {
        Position position = attempt.region().instructions().stream()
                .map(Value::position)
                .filter(Position::isKnown)
                .findFirst()
                .orElse(Position.NONE);
        Measure before = attempt.before();
        Measure after = measure(attempt.region());
        if (!after.peak().equals(before.peak())) {
            context.applied(position, "peak pressure fell from " + before.peak() + " to " + after.peak());
        } else if (after.total() < before.total()) {
            context.applied(position, "pressure fell in some blocks, but its peak stays at " + before.peak());
        } else {
            context.missed(position, "peak pressure stays at " + before.peak() + ": reordering did not lower it");
        }
    }
}
