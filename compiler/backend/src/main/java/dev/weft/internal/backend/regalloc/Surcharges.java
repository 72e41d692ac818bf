package dev.weft.internal.backend.regalloc;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one web's choice of a location costs beyond its own moves. In the {@link FramelessZone}, memory and callee-saved
 * registers cost a prologue. In a loop that uses the web, it may take the register of a web that
 * only passes through; it then pays for that one's way to memory and back around the loop.
 */
final class Surcharges {
    /** What a loop offers: the registers that yield, and the summed frequency of the nodes that share the price. */
    private static final class Offer {
        private final Timeline.Span loop;
        private long yielding;
        private double frequency;

        Offer(Timeline.Span loop) {
            this.loop = loop;
        }
    }

    private final Web web;
    private final FramelessZone zone;
    private final FlowGraph graph;
    private final Timeline timeline;
    private final Occupancy occupancy;
    private final @Nullable Offer[] offers;

    Surcharges(Web web, FlowGraph graph, Timeline timeline, Occupancy occupancy, FramelessZone zone) {
        this.web = web;
        this.zone = zone;
        this.graph = graph;
        this.timeline = timeline;
        this.occupancy = occupancy;
        offers = new Offer[graph.nodes.size()];
        Map<Timeline.Span, Offer> byLoop = new HashMap<>();
        Offer offer = null;
        for (int i = 0; i < offers.length; i++) {
            int position = graph.nodes.get(i).from;
            Timeline.Span loop = timeline.loopAt(position);
            if (loop != null) {
                if (offer == null || offer.loop.start() != loop.start()) {
                    offer = byLoop.computeIfAbsent(loop, each -> offer(web, each));
                }
                offer.frequency += timeline.frequencyAt(position);
                offers[i] = offer;
            }
        }
    }

    private Offer offer(Web web, Timeline.Span loop) {
        Offer offer = new Offer(loop);
        long held = web.hasSiteIn(loop.start(), loop.end()) ? occupancy.held(loop.start(), loop.start() + 1) : 0;
        for (long rest = held & web.bank.mask(); rest != 0; rest &= rest - 1) {
            Web holder = occupancy.holder(Long.numberOfTrailingZeros(rest), loop.start());
            if (holder.heldUntil(loop.start()) >= loop.end() && !holder.hasSiteIn(loop.start(), loop.end())) {
                offer.yielding |= Long.lowestOneBit(rest);
            }
        }
        return offer;
    }

    /** The registers that are held at a node, and on to the end of its block, but can be had. */
    long yielding(int node) {
        Offer offer = offers[node];
        return offer == null ? 0 : offer.yielding;
    }

    double at(int node, int location) {
        boolean needsFrame =
                location == Web.MEMORY ? web.recipe == null : (occupancy.calleeSaved() >>> location & 1) != 0;
        return (needsFrame ? zone.penaltyAt(graph.nodes.get(node).from) : 0) + compensation(node, location);
    }

    private double compensation(int node, int location) {
        Offer offer = offers[node];
        if (offer == null || location == Web.MEMORY || (offer.yielding >>> location & 1) == 0) {
            return 0;
        }
        Web holder = occupancy.holder(location, offer.loop.start());
        double price = holder.reloadCost(offer.loop.entries()) + holder.storeCost(offer.loop.entries());
        return price * timeline.frequencyAt(graph.nodes.get(node).from) / offer.frequency;
    }

    /** Takes the yielding registers that the nodes have chosen from their holders, and returns those. */
    List<Web> collect() {
        List<Web> displaced = new ArrayList<>();
        for (int i = 0; i < offers.length; i++) {
            Offer offer = offers[i];
            Site node = graph.nodes.get(i);
            if (offer != null
                    && node.location != Web.MEMORY
                    && (occupancy.held(node.from, node.to) >>> node.location & 1) != 0) {
                Web holder = occupancy.holder(node.location, node.from);
                vacate(holder, offer.loop);
                displaced.add(holder);
            }
        }
        return displaced;
    }

    private void vacate(Web holder, Timeline.Span loop) {
        List<Web.Piece> kept = new ArrayList<>();
        for (Web.Piece piece : holder.pieces()) {
            int from = Math.max(piece.from(), loop.start());
            int to = Math.min(piece.to(), loop.end());
            if (from >= to) {
                kept.add(piece);
                continue;
            }
            occupancy.release(from, to, piece.register());
            if (piece.from() < from) {
                kept.add(new Web.Piece(piece.from(), from, piece.register()));
            }
            if (to < piece.to()) {
                kept.add(new Web.Piece(to, piece.to(), piece.register()));
            }
        }
        holder.setPieces(kept);
        holder.split = true;
    }
}
