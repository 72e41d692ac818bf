package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.regalloc.FlowGraph.Link;
import java.util.List;

/**
 * Connects the pieces of the webs that are not whole.
 *
 * <p>Moves and reloads go where a piece begins. Stores need not go where one ends: it is enough that every path from a
 * definition to a stay in memory passes one. The cheapest such set is a minimum cut, which ranges from a single store
 * after a cold definition to a store before each cold call in a loop that keeps changing the value.
 */
final class SpillCode {
    private final Timeline timeline;
    private final Webs webs;
    private final FramelessZone zone;
    private final MoveSchedule moves;
    private final int[] entryNodes;

    SpillCode(MachineFunction function, Timeline timeline, Webs webs, FramelessZone zone, MoveSchedule moves) {
        this.zone = zone;
        this.timeline = timeline;
        this.webs = webs;
        this.moves = moves;
        entryNodes = new int[function.blockIdLimit()];
    }

    void run() {
        for (Web web : webs.all()) {
            if (web.split) {
                FlowGraph graph = new FlowGraph(web, timeline, webs, entryNodes);
                connect(web, graph);
                if (web.recipe == null) {
                    placeStores(web, graph);
                }
            } else if (!web.isWhole()) {
                spillEverywhere(web);
            }
        }
    }

    private void spillEverywhere(Web web) {
        for (Site site : web.sites) {
            if (site.needsRegister && site.receives) {
                moves.at(site.from).add(Move.within(web, Web.MEMORY, site.location));
            }
            if (site.needsRegister && site.writes && site.to < timeline.end(timeline.blockAt(site.from))) {
                moves.at(site.to).add(Move.within(web, site.location, Web.MEMORY));
            }
        }
    }

    private void connect(Web web, FlowGraph graph) {
        for (Link link : graph.links) {
            Site from = graph.nodes.get(link.from());
            Site to = graph.nodes.get(link.to());
            int carrier = carrier(web, link, from, to);
            if (carrier != from.location && carrier != Web.MEMORY) {
                moves.at(from.to).add(Move.within(web, from.location, carrier));
            }
            if (to.location != carrier && to.location != Web.MEMORY) {
                (link.isEdge() ? edge(link, from) : moves.at(to.from)).add(Move.within(web, carrier, to.location));
            }
        }
    }

    private static int carrier(Web web, Link link, Site from, Site to) {
        return link.isEdge() || from.to == to.from ? from.location : web.locationAt(from.to);
    }

    private List<Move> edge(Link link, Site from) {
        return moves.on(timeline.blockAt(from.from), link.successor());
    }

    /** The source's side of the cut is where the slot is out of date. */
    private void placeStores(Web web, FlowGraph graph) {
        MinimumCut cut = new MinimumCut(graph.nodes.size(), graph.links.size());
        for (int i = 0; i < graph.nodes.size(); i++) {
            Site node = graph.nodes.get(i);
            if (node.writes && node.location != Web.MEMORY) {
                cut.charge(i, Double.NEGATIVE_INFINITY);
            }
        }
        for (Link link : graph.links) {
            double cost = link.frequency() * (link.critical() ? 1 + Prices.JUMP : 1)
                    + zone.penaltyAt(graph.nodes.get(link.to()).from);
            if (entersMemory(web, graph, link)) {
                cut.charge(link.from(), cost);
            } else if (graph.nodes.get(link.from()).location != Web.MEMORY) {
                cut.link(link.from(), link.to(), cost, 0);
            }
        }
        cut.solve();
        for (Link link : graph.links) {
            if (cut.isOnSourceSide(link.from()) && (entersMemory(web, graph, link) || !cut.isOnSourceSide(link.to()))) {
                store(web, link, graph.nodes.get(link.from()));
            }
        }
    }

    private static boolean entersMemory(Web web, FlowGraph graph, Link link) {
        Site from = graph.nodes.get(link.from());
        Site to = graph.nodes.get(link.to());
        return from.location != Web.MEMORY && (to.location == Web.MEMORY || carrier(web, link, from, to) == Web.MEMORY);
    }

    private void store(Web web, Link link, Site from) {
        if (link.isEdge()) {
            edge(link, from).add(Move.within(web, from.location, Web.MEMORY));
        } else {
            // After a read, the register may not outlast the instruction.
            int boundary = Timeline.isBoundary(from.to) ? from.to : from.from;
            moves.at(boundary).add(Move.within(web, web.locationAt(boundary - 1), Web.MEMORY));
        }
    }
}
