package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.schedule.DependenceGraph;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import dev.weft.internal.profile.MachineModel;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Places nodes in swing order, each in the first free cycle of the window that its placed neighbours leave, scanning from
 * the side on which it has more values to keep alive.
 *
 * <p>When no cycle fits it backtracks as Rau's iterative modulo scheduling does (MICRO 1994): the node is forced in, and
 * whatever it clashes with is taken out to be placed again. Once the budget for that is spent, an empty row is inserted,
 * which raises II by one and keeps what is placed. After too many rows in vain it starts again at a higher II.
 */
final class SwingScheduler {
    static final int UNPLACED = Integer.MIN_VALUE;

    private static final int EVICTIONS_PER_NODE = 2;
    private static final int INSERTIONS_BEFORE_RESTART = 10;

    private final MachineModel model;
    private final DependenceGraph graph;
    private final SwingOrder swing;
    private final int[] order;
    private final int[] cycles;
    /** By node: where it was last forced in, so that it does not go back there. */
    private final int[] forcedAt;

    private int interval;
    private ReservationTable table;

    SwingScheduler(MachineModel model, DependenceGraph graph, Bounds bounds) {
        this.model = model;
        this.graph = graph;
        swing = new SwingOrder(graph, bounds);
        order = swing.nodes();
        cycles = new int[graph.size()];
        forcedAt = new int[graph.size()];
        table = new ReservationTable(model, 1);
    }

    /** A schedule with an II from {@code least} to {@code most}, as low as it finds; or null. */
    @Nullable
    ModuloSchedule schedule(int least, int most) {
        for (int start = least; start <= most; start += 1 + start / 8) {
            if (attempt(start, most)) {
                return new ModuloSchedule(interval, cycles);
            }
        }
        return null;
    }

    private boolean attempt(int start, int most) {
        interval = start;
        table = new ReservationTable(model, interval);
        Arrays.fill(cycles, UNPLACED);
        Arrays.fill(forcedAt, UNPLACED);
        int evictions = EVICTIONS_PER_NODE * graph.size();
        int insertions = 0;
        for (int node = nextUnplaced(); node >= 0; node = nextUnplaced()) {
            if (place(node) || (evictions-- > 0 && force(node))) {
                insertions = 0;
            } else if (interval == most || ++insertions > INSERTIONS_BEFORE_RESTART || !insertRowFor(node)) {
                return false;
            }
        }
        return true;
    }

    private int nextUnplaced() {
        for (int node : order) {
            if (cycles[node] == UNPLACED) {
                return node;
            }
        }
        return -1;
    }

    private int earliestBy(Edge edge) {
        return cycles[edge.from()] + edge.latency() - edge.distance() * interval;
    }

    private int latestBy(Edge edge) {
        return cycles[edge.to()] - edge.latency() + edge.distance() * interval;
    }

    /** The edge from a placed predecessor that bounds the node most. */
    private @Nullable Edge lowerBound(int node) {
        Edge tightest = null;
        for (Edge edge : graph.incoming(node)) {
            if (cycles[edge.from()] != UNPLACED && (tightest == null || earliestBy(edge) > earliestBy(tightest))) {
                tightest = edge;
            }
        }
        return tightest;
    }

    private @Nullable Edge upperBound(int node) {
        Edge tightest = null;
        for (Edge edge : graph.outgoing(node)) {
            if (cycles[edge.to()] != UNPLACED && (tightest == null || latestBy(edge) < latestBy(tightest))) {
                tightest = edge;
            }
        }
        return tightest;
    }

    private boolean place(int node) {
        Edge lower = lowerBound(node);
        Edge upper = upperBound(node);
        boolean downwards = upper != null && (lower == null || placedReaders(node) >= placedSources(node));
        int first = lower != null ? earliestBy(lower) : upper != null ? Integer.MIN_VALUE : swing.depth(node);
        int last = upper != null ? latestBy(upper) : Integer.MAX_VALUE;
        for (int step = 0; step < interval; step++) {
            int cycle = downwards ? last - step : first + step;
            if (cycle < first || cycle > last) {
                break;
            }
            if (table.reserve(graph.cost(node), cycle)) {
                cycles[node] = cycle;
                return true;
            }
        }
        return false;
    }

    private long placedReaders(int node) {
        return Arrays.stream(graph.outgoing(node))
                .filter(e -> e.carriesValue() && cycles[e.to()] != UNPLACED)
                .count();
    }

    private long placedSources(int node) {
        return Arrays.stream(graph.incoming(node))
                .filter(e -> e.carriesValue() && cycles[e.from()] != UNPLACED)
                .count();
    }

    private boolean force(int node) {
        Edge lower = lowerBound(node);
        Edge upper = upperBound(node);
        int cycle = lower != null ? earliestBy(lower) : upper != null ? latestBy(upper) : swing.depth(node);
        if (forcedAt[node] != UNPLACED) {
            cycle = lower == null ? Math.min(cycle, forcedAt[node] - 1) : Math.max(cycle, forcedAt[node] + 1);
        }
        for (int tried = 1; !makeRoom(node, cycle); tried++) {
            if (tried == interval) {
                return false;
            }
            cycle += lower == null ? -1 : 1;
        }
        forcedAt[node] = cycle;
        cycles[node] = cycle;
        for (Edge edge : graph.outgoing(node)) {
            if (edge.to() != node && cycles[edge.to()] != UNPLACED && cycles[edge.to()] < earliestBy(edge)) {
                evict(edge.to());
            }
        }
        for (Edge edge : graph.incoming(node)) {
            if (edge.from() != node && cycles[edge.from()] != UNPLACED && cycles[edge.from()] > latestBy(edge)) {
                evict(edge.from());
            }
        }
        return true;
    }

    /** Reserves the cycle for the node, at the cost of at most one other: the least urgent that will do. */
    private boolean makeRoom(int node, int cycle) {
        if (table.reserve(graph.cost(node), cycle)) {
            return true;
        }
        for (int i = order.length - 1; i >= 0; i--) {
            int other = order[i];
            if (cycles[other] != UNPLACED && Math.floorMod(cycles[other] - cycle, interval) == 0) {
                table.release(graph.cost(other), cycles[other]);
                if (table.reserve(graph.cost(node), cycle)) {
                    cycles[other] = UNPLACED;
                    return true;
                }
                table.reserve(graph.cost(other), cycles[other]);
            }
        }
        return false;
    }

    private void evict(int node) {
        table.release(graph.cost(node), cycles[node]);
        cycles[node] = UNPLACED;
    }

    /** False if the stretched schedule no longer fits, which reservations of several cycles can cause. */
    private boolean insertRowFor(int node) {
        Edge lower = lowerBound(node);
        Edge upper = upperBound(node);
        int cycle = lower != null ? cycles[lower.from()] + 1 : upper != null ? cycles[upper.to()] : swing.depth(node);
        insertRow(cycles, interval, Math.floorMod(cycle, interval));
        table = new ReservationTable(model, ++interval);
        for (int other = 0; other < cycles.length; other++) {
            if (cycles[other] != UNPLACED && !table.reserve(graph.cost(other), cycles[other])) {
                return false;
            }
        }
        return true;
    }

    /** Rewrites the cycles for an interval that is one longer, with nothing in the given row. */
    static void insertRow(int[] cycles, int interval, int row) {
        for (int node = 0; node < cycles.length; node++) {
            if (cycles[node] != UNPLACED) {
                int cycle = cycles[node];
                cycles[node] = cycle + Math.floorDiv(cycle, interval) + (Math.floorMod(cycle, interval) >= row ? 1 : 0);
            }
        }
    }
}
