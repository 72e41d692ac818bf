package dev.weft.internal.loop.shrink;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.Machine;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Lowers register pressure by {@link Reassociation}, then {@link Hoisting} of last uses, then {@link Sinking}, after
 * the pass of that name by Xinliang David Li (2009). It works on regions: an innermost loop, or a block outside those.
 *
 * <p>Unless forced, it treats only a region that has a long block and more live values than registers. Pressure is
 * measured again afterwards, and a region where it did not fall is put back as it was.
 */
public final class LiveRangeShrinking {
    private static final int HOISTING = 1;
    private static final int SINKING = 2;
    private static final int REASSOCIATION = 4;

    /** An instruction as it was. */
    private record Saved(Value value, Block block, Op op, int flags, List<Value> operands) {}

    /** A region that has been changed, and how to change it back. */
    private record Attempt(List<Block> region, Pressure before, List<Saved> saved) {}

    private LiveRangeShrinking() {}

    public static void run(Function function, PassContext context) {
        Pressure registers = new Machine(context).registers();
        int longBlock = context.parameter("block-factor", 3) * registers.general();
        if (!context.isForced() && function.blocks().stream().allMatch(block -> block.size() <= longBlock)) {
            context.missed(Position.NONE, "nothing to shrink: no block has over " + longBlock + " instructions");
            return;
        }
        LoopForest forest = new LoopForest(function);
        Liveness liveness = Liveness.ifAffordable(function);
        if (liveness == null) {
            context.missed(Position.NONE, "not shrunk: too many values are live across too many blocks");
            return;
        }
        List<Attempt> attempts = new ArrayList<>();
        for (List<Block> region : regions(forest)) {
            Pressure peak = liveness.peak(region);
            boolean pressed = region.stream().anyMatch(block -> block.size() > longBlock)
                    && (peak.general() >= registers.general() || peak.floating() >= registers.floating());
            if ((pressed || context.isForced())
                    && region.stream().mapToInt(Block::size).sum() < context.parameter("region-limit", 3000)) {
                attempts.add(new Attempt(region, peak, save(region)));
                shrink(region, liveness, forest.dominators(), context);
            }
        }
        if (attempts.isEmpty()) {
            context.missed(Position.NONE, "nothing to shrink: its long blocks fit the registers (" + registers + ")");
            return;
        }
        Liveness after = new Liveness(function);
        attempts.forEach(attempt -> settle(attempt, after.peak(attempt.region()), context));
    }

    private static List<List<Block>> regions(LoopForest forest) {
        List<List<Block>> regions = new ArrayList<>();
        for (Block block : forest.dominators().order()) {
            Loop loop = forest.loopOf(block);
            if (loop == null || !loop.isInnermost()) {
                regions.add(List.of(block));
            } else if (loop.header() == block) {
                regions.add(loop.blocks());
            }
        }
        return regions;
    }

    private static void shrink(List<Block> region, Liveness liveness, Dominators dominators, PassContext context) {
        int steps = context.parameter("steps", HOISTING | SINKING | REASSOCIATION);
        for (Block block : region) {
            if ((steps & REASSOCIATION) != 0) {
                Reassociation.run(
                        block,
                        context.parameter("min-leaves", 5),
                        context.options().getAssociativeMath());
            }
            if ((steps & HOISTING) != 0) {
                Hoisting.run(block, liveness);
            }
        }
        if ((steps & SINKING) != 0) {
            new Sinking(region, liveness, dominators).run();
        }
    }

    private static List<Saved> save(List<Block> region) {
        List<Saved> saved = new ArrayList<>();
        region.forEach(block -> block.forEach(
                value -> saved.add(new Saved(value, block, value.op(), value.flags(), List.of(value.operands())))));
        return saved;
    }

    private static void settle(Attempt attempt, Pressure now, PassContext context) {
        Position position = attempt.saved().stream()
                .map(saved -> saved.value().position())
                .filter(Position::isKnown)
                .findFirst()
                .orElse(Position.NONE);
        if (!now.exceeds(attempt.before()) && !now.equals(attempt.before())) {
            context.applied(position, "peak pressure fell from " + attempt.before() + " to " + now);
            return;
        }
        Set<Value> added = new HashSet<>();
        attempt.region().forEach(block -> block.forEach(added::add));
        for (Saved saved : attempt.saved()) {
            Value value = saved.block().append(saved.value());
            added.remove(value);
            if (value.op() != saved.op() || !List.of(value.operands()).equals(saved.operands())) {
                value.become(saved.op(), saved.operands().toArray(Value[]::new));
            }
            value.setFlags(saved.flags());
        }
        added.forEach(Value::remove);
        context.missed(position, "peak pressure stays at " + attempt.before() + ": reordering did not lower it");
    }
}
