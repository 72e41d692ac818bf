package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.regalloc.FlowGraph.Link;
import dev.weft.internal.backend.regalloc.Site.Affinity;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * Chooses a location for each node of one web's {@link FlowGraph}, among the registers that other webs leave free, so
 * that reloads, stores and moves cost least.
 *
 * <p>The method is alpha-expansion (Boykov, Veksler and Zabih, 2001): for one location after another, a minimum cut
 * finds the best set of nodes to move there. Splitting around loops, calls and cold code all follow from the
 * frequencies, and none is a special case.
 */
final class Labelling {
    /** Roughly the nodes that one web may have looked at, over all its expansions. */
    private static final int EFFORT = 4000;

    private static final int MIN_EXPANSIONS = 3;

    private final Web web;
    private final FlowGraph graph;
    private final Timeline timeline;
    private final Webs webs;
    private final Occupancy occupancy;
    private final Surcharges surcharges;
    private final long[] blockedAtNode;
    private final long[] blockedOnLink;
    private final MinimumCut cut;
    private int[] labels;

    /** The web must hold no register meanwhile, and the graph's nodes must have locations that are free. */
    Labelling(Web web, FlowGraph graph, Timeline timeline, Webs webs, Occupancy occupancy, Surcharges surcharges) {
        this.web = web;
        this.graph = graph;
        this.timeline = timeline;
        this.webs = webs;
        this.occupancy = occupancy;
        this.surcharges = surcharges;
        labels = new int[graph.nodes.size()];
        blockedAtNode = new long[labels.length];
        blockedOnLink = new long[graph.links.size()];
        cut = new MinimumCut(labels.length, blockedOnLink.length);
        for (int i = 0; i < labels.length; i++) {
            labels[i] = node(i).location;
            blockedAtNode[i] = blocked(i, node(i).from, node(i).to);
        }
        for (int i = 0; i < blockedOnLink.length; i++) {
            Link link = graph.links.get(i);
            blockedOnLink[i] = link.isEdge() ? 0 : blocked(link.from(), node(link.from()).to, node(link.to()).from);
        }
    }

    private Site node(int index) {
        return graph.nodes.get(index);
    }

    private long blocked(int node, int from, int to) {
        return occupancy.reserved(web, from, to) | (occupancy.held(from, to) & ~surcharges.yielding(node));
    }

    /** Improves the nodes' locations, and returns the pieces that they make. */
    List<Web.Piece> solve() {
        double cost = totalCost(labels);
        for (int location : candidates()) {
            int[] expanded = expand(location);
            double expandedCost = Arrays.equals(expanded, labels) ? cost : totalCost(expanded);
            if (expandedCost < cost) {
                labels = expanded;
                cost = expandedCost;
            }
            if (cost == 0) {
                break;
            }
        }
        return pieces();
    }

    /** The registers worth trying, the least obstructed first, and memory last. */
    private int[] candidates() {
        double[] obstruction = new double[Register.FIRST_VIRTUAL];
        long allocatable = occupancy.allocatable(web.bank);
        long useful = 0;
        for (int i = 0; i < blockedOnLink.length; i++) {
            Link link = graph.links.get(i);
            long blocked = blockedOnLink[i] | blockedAtNode[link.from()] | blockedAtNode[link.to()];
            useful |= ~blocked;
            for (long rest = blocked & allocatable; rest != 0; rest &= rest - 1) {
                obstruction[Long.numberOfTrailingZeros(rest)] += link.frequency();
            }
        }
        for (Site site : web.sites) {
            for (Affinity move = site.affinities; move != null; move = move.next()) {
                int hint = webs.locationAt(move.partner(), move.position());
                if (hint != Web.MEMORY) {
                    useful |= 1L << hint;
                    obstruction[hint] -= move.frequency() * Prices.MOVE;
                }
            }
        }
        List<Integer> registers = new ArrayList<>();
        for (int register : occupancy.order(web.bank)) {
            obstruction[register] += (occupancy.unsaved() >>> register & 1) * Prices.CALLEE_SAVED;
            if ((useful >>> register & 1) != 0) {
                registers.add(register);
            }
        }
        registers.sort(Comparator.comparingDouble(register -> obstruction[register]));
        IntList chosen = new IntList();
        int limit = Math.max(MIN_EXPANSIONS, EFFORT / labels.length);
        for (int register : registers) {
            // Registers that are equally obstructed are almost always obstructed in the same places.
            if (chosen.size() < limit && (chosen.isEmpty() || obstruction[register] != obstruction[chosen.last()])) {
                chosen.add(register);
            }
        }
        chosen.add(Web.MEMORY);
        return chosen.toArray();
    }

    /** The best labels in which each node either keeps its location or takes the given one. */
    private int[] expand(int location) {
        int[] offered = labels.clone();
        cut.clear();
        boolean anyOffer = false;
        for (int i = 0; i < labels.length; i++) {
            boolean possible =
                    location == Web.MEMORY ? !node(i).needsRegister : (blockedAtNode[i] >>> location & 1) == 0;
            if (possible && labels[i] != location) {
                offered[i] = location;
                anyOffer = true;
                cut.charge(i, nodeCost(i, location) - nodeCost(i, labels[i]));
            }
        }
        if (!anyOffer) {
            return offered;
        }
        for (int i = 0; i < blockedOnLink.length; i++) {
            addLink(i, offered);
        }
        cut.solve();
        for (int i = 0; i < labels.length; i++) {
            offered[i] = cut.isOnSourceSide(i) ? offered[i] : labels[i];
        }
        return offered;
    }

    /** Expresses a link's four possible costs as charges on its ends and a cost of separating them. */
    private void addLink(int index, int[] offered) {
        int from = graph.links.get(index).from();
        int to = graph.links.get(index).to();
        boolean fromMayChange = offered[from] != labels[from];
        boolean toMayChange = offered[to] != labels[to];
        if (!fromMayChange && !toMayChange) {
            return;
        }
        double neither = linkCost(index, labels[from], labels[to]);
        double both = linkCost(index, offered[from], offered[to]) - neither;
        if (fromMayChange != toMayChange) {
            cut.charge(fromMayChange ? from : to, both);
            return;
        }
        double onlyFrom = linkCost(index, offered[from], labels[to]) - neither;
        double onlyTo = linkCost(index, labels[from], offered[to]) - neither;
        double fromShare = Math.min(Math.max(both / 2, both - onlyTo), onlyFrom);
        cut.charge(from, fromShare);
        cut.charge(to, both - fromShare);
        cut.link(from, to, onlyFrom - fromShare, Math.max(0, onlyTo - both + fromShare));
    }

    private double totalCost(int[] locations) {
        double cost = 0;
        long used = 0;
        for (int i = 0; i < locations.length; i++) {
            cost += nodeCost(i, locations[i]);
            used |= locations[i] == Web.MEMORY ? 0 : 1L << locations[i];
        }
        for (int i = 0; i < blockedOnLink.length; i++) {
            Link link = graph.links.get(i);
            cost += linkCost(i, locations[link.from()], locations[link.to()]);
        }
        return cost + Long.bitCount(used & occupancy.unsaved()) * Prices.CALLEE_SAVED;
    }

    private double nodeCost(int index, int location) {
        Site site = node(index);
        double cost = surcharges.at(index, location);
        if (location == Web.MEMORY && site.foldsReload) {
            cost += timeline.frequencyAt(site.from) * Prices.FOLDED_RELOAD;
        } else if (location != Web.MEMORY && site.writes && web.recipe != null) {
            cost += web.reloadCost(timeline.frequencyAt(site.from));
        }
        for (Affinity move = site.affinities; move != null; move = move.next()) {
            cost += moveCost(move, location);
        }
        return cost;
    }

    private double moveCost(Affinity move, int location) {
        int other = webs.locationAt(move.partner(), move.position());
        if (location == other && location != Web.MEMORY) {
            return 0;
        }
        double frequency = move.frequency();
        if (move.kind() == Affinity.Kind.PREFERENCE) {
            return frequency * Prices.MISSED_PREFERENCE;
        }
        if (location != Web.MEMORY) {
            return other == Web.MEMORY ? 0 : frequency * Prices.MOVE;
        }
        return move.kind() == Affinity.Kind.TO_PARTNER ? web.reloadCost(frequency) : frequency * Prices.STORE;
    }

    private double linkCost(int index, int from, int to) {
        Link link = graph.links.get(index);
        double frequency = link.frequency();
        double jump = link.critical() ? frequency * Prices.JUMP : 0;
        if (carrier(index, from, to) != Web.MEMORY) {
            return from == to ? 0 : frequency * Prices.MOVE + jump;
        }
        return (from == Web.MEMORY ? 0 : web.storeCost(frequency))
                + (to == Web.MEMORY ? 0 : web.reloadCost(frequency) + jump);
    }

    /** Where the web is along a link whose ends have these locations. */
    private int carrier(int index, int from, int to) {
        if (from == Web.MEMORY || to == Web.MEMORY) {
            return Web.MEMORY;
        }
        if ((blockedOnLink[index] >>> from & 1) == 0) {
            return from;
        }
        boolean movesEarly = Timeline.isBoundary(node(graph.links.get(index).from()).to);
        return movesEarly && (blockedOnLink[index] >>> to & 1) == 0 ? to : Web.MEMORY;
    }

    private List<Web.Piece> pieces() {
        List<Web.Piece> pieces = new ArrayList<>();
        int nextLink = 0;
        for (int i = 0; i < labels.length; i++) {
            node(i).location = labels[i];
            // The links within blocks come first, in the order of their nodes.
            Link link = nextLink < blockedOnLink.length ? graph.links.get(nextLink) : null;
            if (link != null && !link.isEdge() && link.to() == i) {
                append(pieces, node(i - 1).to, node(i).from, carrier(nextLink++, labels[i - 1], labels[i]));
            }
            append(pieces, node(i).from, node(i).to, labels[i]);
        }
        return pieces;
    }

    private static void append(List<Web.Piece> pieces, int from, int to, int location) {
        if (location == Web.MEMORY || from == to) {
            return;
        }
        Web.Piece last = pieces.isEmpty() ? null : pieces.get(pieces.size() - 1);
        if (last != null && last.to() == from && last.register() == location) {
            pieces.set(pieces.size() - 1, new Web.Piece(last.from(), to, location));
        } else {
            pieces.add(new Web.Piece(from, to, location));
        }
    }
}
