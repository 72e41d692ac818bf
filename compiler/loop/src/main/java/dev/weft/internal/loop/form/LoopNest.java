package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Induction;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.analysis.TripCount;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A function's loops in normal form, with the analyses that passes ask of them. In normal form a loop has a preheader,
 * one latch, and exits that only it leads to.
 *
 * <p>Changing an innermost loop leaves what is known of the other innermost loops true, so a pass may treat them all
 * with one nest. It needs a new one to look at outer loops, or at the loops that it made.
 */
public final class LoopNest {
    private final Function function;
    private final LoopForest forest;
    private final Aliasing aliasing;

    private LoopNest(Function function, LoopForest forest) {
        this.function = function;
        this.forest = forest;
        this.aliasing = new Aliasing(function);
    }

    /** Puts the function's loops into normal form. */
    public static LoopNest of(Function function) {
        function.removeUnreachableBlocks();
        LoopForest forest = new LoopForest(function);
        if (addPreheadersAndLatches(forest)) {
            forest = new LoopForest(function);
        }
        return new LoopNest(function, dedicateExits(forest) ? new LoopForest(function) : forest);
    }

    /** Gives each loop a preheader and one latch, and returns whether that took new blocks. */
    public static boolean addPreheadersAndLatches(LoopForest forest) {
        Map<Block, List<List<Block>>> merges = new LinkedHashMap<>();
        for (Loop loop : forest.loops()) {
            Map<Boolean, List<Block>> sources =
                    loop.header().predecessors().stream().collect(Collectors.partitioningBy(loop::contains));
            if (loop.preheader() == null) {
                merges.computeIfAbsent(loop.header(), header -> new ArrayList<>())
                        .add(sources.get(false));
            }
            if (loop.latch() == null) {
                merges.computeIfAbsent(loop.header(), header -> new ArrayList<>())
                        .add(sources.get(true));
            }
        }
        merges.forEach((header, groups) -> groups.forEach(header::mergePredecessors));
        return !merges.isEmpty();
    }

    /** Gives a shared exit one new block for each loop that leads to it. */
    private static boolean dedicateExits(LoopForest forest) {
        Map<Block, Map<Loop, List<Block>>> shared = new LinkedHashMap<>();
        for (Loop loop : forest.loops()) {
            for (Block block : loop.ownBlocks()) {
                for (Block exit : block.successors()) {
                    if (!loop.contains(exit)) {
                        shared.computeIfAbsent(exit, key -> new LinkedHashMap<>())
                                .computeIfAbsent(loop, key -> new ArrayList<>())
                                .add(block);
                    }
                }
            }
        }
        boolean changed = false;
        for (Map.Entry<Block, Map<Loop, List<Block>>> entry : shared.entrySet()) {
            for (List<Block> sources : entry.getValue().values()) {
                if (sources.size() < entry.getKey().predecessors().size()) {
                    entry.getKey().mergePredecessors(sources);
                    changed = true;
                }
            }
        }
        return changed;
    }

    public static Block preheader(Loop loop) {
        return Objects.requireNonNull(loop.preheader(), "the loop has no preheader");
    }

    public static Block latch(Loop loop) {
        return Objects.requireNonNull(loop.latch(), "the loop has several latches");
    }

    /** A builder for what runs once before a loop. */
    public static Builder before(Loop loop) {
        return Builder.before(preheader(loop).terminator()).at(loop.position());
    }

    public Function function() {
        return function;
    }

    /** All loops, each before those that contain it. */
    public List<Loop> loops() {
        return forest.loops();
    }

    public List<Loop> innermost() {
        return loops().stream().filter(Loop::isInnermost).toList();
    }

    public LoopForest forest() {
        return forest;
    }

    public Dominators dominators() {
        return forest.dominators();
    }

    public Aliasing aliasing() {
        return aliasing;
    }

    /** Whether an instruction of the loop runs on every trip that reaches the latch. */
    public boolean runsEveryTrip(Value instruction, Loop loop) {
        return dominators().dominates(instruction.block(), latch(loop));
    }

    /** The loop with its trip count, or null if it has none that is known on entry. */
    public @Nullable CountedLoop counted(Loop loop) {
        Induction induction = new Induction();
        TripCount trips = TripCount.of(loop, induction, dominators());
        return trips == null ? null : new CountedLoop(this, loop, induction, trips);
    }
}
