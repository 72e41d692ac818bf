package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineFunction;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Gives the registers that {@link Assignment} left free to the spilled webs, the heaviest first. Each step only improves
 * a valid allocation, so a budget in proportion to the function's size can end the work at any point.
 */
final class Splitter {
    private static final int BASE_BUDGET = 100_000;
    private static final int BUDGET_PER_POSITION = 4;
    private static final int MAX_PLANS = 3;

    private final Timeline timeline;
    private final Webs webs;
    private final Occupancy occupancy;
    private final FramelessZone zone;
    private final int[] entryNodes;
    private final PriorityQueue<Web> queue = new PriorityQueue<>(
            Comparator.<Web>comparingDouble(web -> -web.weight).thenComparingInt(web -> web.id));
    private final BitSet queued = new BitSet();
    private final int[] plans;

    Splitter(MachineFunction function, Timeline timeline, Webs webs, Occupancy occupancy, FramelessZone zone) {
        this.zone = zone;
        this.timeline = timeline;
        this.webs = webs;
        this.occupancy = occupancy;
        entryNodes = new int[function.blockIdLimit()];
        plans = new int[webs.all().size()];
    }

    void run(List<Web> spilled) {
        spilled.stream().filter(Splitter::canGain).forEach(this::enqueue);
        zone.holders(occupancy, occupancy.calleeSaved()).forEach(this::enqueue);
        long budget = BASE_BUDGET + (long) BUDGET_PER_POSITION * timeline.length();
        while (!queue.isEmpty() && budget > 0) {
            Web web = queue.remove();
            queued.clear(web.id);
            budget -= plan(web);
        }
    }

    /** A constant with one use, or with none that needs a register, is best made where it is used. */
    private static boolean canGain(Web web) {
        return web.recipe == null || (web.sites.size() > 2 && !web.pieces().isEmpty()) || web.spillCost > 0;
    }

    private void enqueue(Web web) {
        if (!queued.get(web.id) && plans[web.id]++ < MAX_PLANS) {
            queued.set(web.id);
            queue.add(web);
        }
    }

    /** Returns the size of the work. */
    private int plan(Web web) {
        FlowGraph graph = new FlowGraph(web, timeline, webs, entryNodes);
        occupancy.unassign(web);
        Surcharges surcharges = new Surcharges(web, graph, timeline, occupancy, zone);
        List<Web.Piece> pieces = new Labelling(web, graph, timeline, webs, occupancy, surcharges).solve();
        surcharges.collect().forEach(this::enqueue);
        occupancy.assignPieces(web, pieces);
        web.split = true;
        return graph.nodes.size();
    }
}
