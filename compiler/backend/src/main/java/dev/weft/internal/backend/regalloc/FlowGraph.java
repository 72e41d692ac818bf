package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineInstruction;
import java.util.ArrayList;
import java.util.List;

/**
 * The paths along which a web's values travel. Its nodes are the web's sites, and the entries and exits of the blocks
 * where it is live. A link is either the stretch between two nodes of a block or a control-flow edge.
 */
final class FlowGraph {
    /** A link between the nodes with these indexes. Along an edge, {@code successor} is its index at its source. */
    record Link(int from, int to, double frequency, int successor, boolean critical) {
        private static final int WITHIN_BLOCK = -1;

        boolean isEdge() {
            return successor != WITHIN_BLOCK;
        }
    }

    /** In order of position, each with the location that the web now has there. */
    final List<Site> nodes = new ArrayList<>();

    final List<Link> links = new ArrayList<>();

    private final Web web;
    private final Timeline timeline;
    private final IntList entries = new IntList();
    private final IntList exits = new IntList();
    private int nextSite;

    /**
     * Builds the graph.
     *
     * @param entryNodes scratch space, indexed by block id
     */
    FlowGraph(Web web, Timeline timeline, Webs webs, int[] entryNodes) {
        this.web = web;
        this.timeline = timeline;
        for (int i = 0; i < web.ranges.count(); i++) {
            int position = web.ranges.from(i);
            while (position < web.ranges.to(i)) {
                MachineBlock block = timeline.blockAt(position);
                int end = Math.min(web.ranges.to(i), timeline.end(block));
                addStretch(block, position, end);
                position = end;
            }
        }
        for (int i = 0; i < entries.size(); i++) {
            entryNodes[timeline.blockAt(nodes.get(entries.get(i)).from).id()] = entries.get(i);
        }
        for (int i = 0; i < exits.size(); i++) {
            addEdges(exits.get(i), webs, entryNodes);
        }
        for (Site node : nodes) {
            node.location = web.locationAt(node.from);
        }
    }

    private void addStretch(MachineBlock block, int from, int to) {
        int start = timeline.start(block);
        if (from == start) {
            entries.add(nodes.size());
            if (nextSite == web.sites.size() || web.sites.get(nextSite).from != start) {
                nodes.add(new Site(start, start + 1, true));
            }
        }
        while (nextSite < web.sites.size() && web.sites.get(nextSite).from < to) {
            add(web.sites.get(nextSite++), block);
        }
        if (to == timeline.end(block)) {
            if (nodes.get(nodes.size() - 1).to != to) {
                add(new Site(timeline.exit(block), to, true), block);
            }
            exits.add(nodes.size() - 1);
        }
    }

    private void add(Site site, MachineBlock block) {
        if (site.receives && site.from != timeline.start(block)) {
            links.add(new Link(nodes.size() - 1, nodes.size(), Timeline.frequency(block), Link.WITHIN_BLOCK, false));
        }
        nodes.add(site);
    }

    private void addEdges(int exit, Webs webs, int[] entryNodes) {
        MachineBlock block = timeline.blockAt(nodes.get(exit).from);
        for (int i = 0; i < block.successors().size(); i++) {
            MachineBlock successor = block.successors().get(i);
            int entry = entryNodes[successor.id()];
            if (entry >= nodes.size() || nodes.get(entry).from != timeline.start(successor)) {
                continue;
            }
            MachineInstruction phi = nodes.get(entry).phi;
            if (phi == null || webs.areJoined(phi.defRegister(0), phi.useRegister(successor.predecessorIndex(block)))) {
                links.add(
                        new Link(exit, entry, Timeline.frequency(block, i), i, Timeline.isCritical(block, successor)));
            }
        }
    }
}
