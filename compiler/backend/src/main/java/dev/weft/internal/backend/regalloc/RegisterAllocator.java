package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.liveness.Liveness;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.regalloc.check.AllocationChecker;
import dev.weft.internal.backend.target.Target;
import java.util.List;

/**
 * Replaces virtual registers with physical ones, and phis and copies with moves.
 *
 * <ol>
 *   <li>{@link CopyPropagation} and {@link Commutation} remove the moves that need no analysis.
 *   <li>{@link LiveRanges} places each register on the {@link Timeline}, and the {@link Coalescer} joins registers into
 *       {@link Web}s.
 *   <li>{@link Assignment} gives each web one register or spills it, by weight. The result is already valid.
 *   <li>The {@link Splitter} brings spilled webs back into registers wherever those are free and it pays.
 *   <li>{@link SpillCode} places stores and reloads, and the {@link Rewriter} changes the code.
 * </ol>
 *
 * <p>A register may have several definitions, provided that none of them is early or tied in an instruction that also
 * reads the register through another operand. A single definition must dominate its uses.
 */
public final class RegisterAllocator {
    private RegisterAllocator() {}

    public static void allocate(MachineFunction function, Target target) {
        function.removeUnreachableBlocks();
        SingleDefinitions definitions = new SingleDefinitions(function);
        CopyPropagation.run(function, target, definitions);
        Timeline timeline = new Timeline(function);
        Liveness liveness = Liveness.of(function);
        Commutation.run(function, definitions, timeline, liveness);
        Coalescer coalescer =
                new Coalescer(function, timeline, definitions, LiveRanges.of(function, timeline, liveness));
        Webs webs = new Webs(function, definitions, coalescer);
        Occupancy occupancy = new Occupancy(target.registers(function), webs.all(), timeline.length());
        SiteCollector.run(target, timeline, webs, occupancy);

        Assignment assignment = new Assignment(timeline, webs, occupancy);
        List<Web> spilled = assignment.run();
        assignment.followHints();
        FramelessZone zone = new FramelessZone(timeline);
        new Splitter(function, timeline, webs, occupancy, zone).run(spilled);
        assignment.followHints();

        new Rewriter(function, target, timeline, webs, occupancy).run(zone);
        function.set(MachineFunction.Property.ALLOCATED);
    }

    /** Allocates, and has the {@link AllocationChecker} prove the result. */
    public static void allocateChecked(MachineFunction function, Target target) {
        function.removeUnreachableBlocks();
        AllocationChecker checker = new AllocationChecker(function, target);
        allocate(function, target);
        checker.check();
    }
}
