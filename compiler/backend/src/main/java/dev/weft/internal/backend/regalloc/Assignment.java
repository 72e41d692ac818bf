package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.regalloc.Site.Affinity;
import dev.weft.internal.ir.UnsupportedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Finds a first valid allocation, in which each web is either whole or spilled everywhere.
 *
 * <p>Webs that span blocks go first, the costliest leading, and then the others in order of position, which packs them
 * without gaps. A web that finds no free register evicts lighter ones, which try again. One that cannot is spilled, and
 * at once claims a <em>temporary</em> register for each site that needs one, evicting whatever it must. No later step
 * can therefore run out of registers.
 */
final class Assignment {
    private static final int MAX_EVICTIONS = 4;

    /** The longest web, in positions, for which others keep clear of the fixed register that it would like. */
    private static final int MAX_WISH_LENGTH = 100 * Timeline.STRIDE;

    private final Timeline timeline;
    private final Webs webs;
    private final Occupancy occupancy;
    private final PriorityQueue<Web> queue;

    /** By web: the registers that instructions leave to it over its whole life. */
    private final long[] permitted;

    /** Registers that some web would like at each position, and which others take only as a last choice. */
    private final PositionMasks wished;

    private final double[] savings = new double[Register.FIRST_VIRTUAL];
    private final List<Web> spilled = new ArrayList<>();

    Assignment(Timeline timeline, Webs webs, Occupancy occupancy) {
        this.timeline = timeline;
        this.webs = webs;
        this.occupancy = occupancy;
        permitted = new long[webs.all().size()];
        wished = new PositionMasks(timeline.length());
        double[] ranks = new double[permitted.length];
        for (Web web : webs.all()) {
            ranks[web.id] = isLocal(web) ? web.ranges.start() : -1 - Math.max(0, web.spillCost);
            permitted[web.id] = occupancy.allocatable(web.bank);
            for (int i = 0; i < web.ranges.count(); i++) {
                permitted[web.id] &= ~occupancy.reserved(web, web.ranges.from(i), web.ranges.to(i));
            }
        }
        queue = new PriorityQueue<>(
                Comparator.<Web>comparingDouble(web -> ranks[web.id]).thenComparingInt(web -> web.id));
    }

    /** Allocates every web, and returns the spilled ones. */
    List<Web> run() {
        for (Web web : webs.all()) {
            int wish = bestHint(web.sites, permitted[web.id]);
            if (wish != Register.NONE && web.ranges.size() <= MAX_WISH_LENGTH) {
                wish(web, wish);
            }
            queue.add(web);
        }
        while (!queue.isEmpty()) {
            allocate(queue.remove());
        }
        for (Web web : spilled) {
            List<Web.Piece> temporaries = new ArrayList<>();
            for (Site site : web.sites) {
                if (site.needsRegister) {
                    temporaries.add(new Web.Piece(site.from, site.to, site.location));
                }
            }
            web.setPieces(temporaries);
        }
        return spilled;
    }

    /** Moves whole webs to registers that save moves, now that their partners have settled. */
    void followHints() {
        for (Web web : webs.all()) {
            if (!web.isWhole() || bestHint(web.sites, permitted[web.id] & ~(1L << web.register())) == Register.NONE) {
                continue;
            }
            long free = permitted[web.id] & ~occupancy.held(web.ranges) & ~occupancy.unsaved();
            int best = bestHint(web.sites, free | 1L << web.register());
            if (best != Register.NONE && savings[best] > savings[web.register()]) {
                occupancy.unassign(web);
                occupancy.assignWhole(web, best);
            }
        }
    }

    private boolean isLocal(Web web) {
        return web.ranges.end() <= timeline.end(timeline.blockAt(web.ranges.start()));
    }

    private void allocate(Web web) {
        if (web.recipe != null && isBetterRemade(web)) {
            spill(web);
            return;
        }
        long free = permitted[web.id] & ~occupancy.held(web.ranges);
        if (free != 0 && (free & ~occupancy.unsaved()) == 0 && !isWorthSaving(web)) {
            spill(web);
            return;
        }
        int register = free != 0 ? choose(web, web.sites, free, wished.union(web.ranges)) : evictFor(web);
        if (register == Register.NONE) {
            spill(web);
        } else {
            occupancy.assignWhole(web, register);
        }
    }

    /** Whether a constant is only ever moved somewhere, or is made more often than it is used. */
    private boolean isBetterRemade(Web web) {
        for (Site site : web.sites) {
            if (site.needsRegister) {
                return web.spillCost <= 0 && !isLocal(web);
            }
        }
        return true;
    }

    /** Whether a callee-saved register is cheaper than stepping aside for the calls that the web crosses. */
    private boolean isWorthSaving(Web web) {
        double calls = timeline.callsAcross(web.ranges);
        double aroundCalls = calls > 0 ? web.reloadCost(calls) + web.storeCost(calls) : web.spillCost;
        return Math.min(web.spillCost, aroundCalls) >= Prices.CALLEE_SAVED || (calls == 0 && web.recipe == null);
    }

    private int choose(Web web, List<Site> sites, long free, long wishedByOthers) {
        long candidates = (free & ~occupancy.unsaved()) != 0 ? free & ~occupancy.unsaved() : free;
        int hint = bestHint(sites, candidates);
        if (hint != Register.NONE) {
            return hint;
        }
        if ((candidates & ~wishedByOthers) != 0) {
            candidates &= ~wishedByOthers;
        }
        for (int register : occupancy.order(web.bank)) {
            if ((candidates >>> register & 1) != 0) {
                return register;
            }
        }
        throw new IllegalStateException("no allocatable register among the free ones");
    }

    /** The candidate that saves the most moves, if any saves one. Leaves each register's saving in {@link #savings}. */
    private int bestHint(List<Site> sites, long candidates) {
        int best = Register.NONE;
        long seen = 0;
        for (Site site : sites) {
            for (Affinity move = site.affinities; move != null; move = move.next()) {
                int register = webs.locationAt(move.partner(), move.position());
                if (register == Web.MEMORY || (candidates >>> register & 1) == 0) {
                    continue;
                }
                if (seen == 0) {
                    Arrays.fill(savings, 0);
                }
                seen |= 1L << register;
                boolean weak = move.kind() == Affinity.Kind.PREFERENCE;
                savings[register] += move.frequency() * (weak ? Prices.MISSED_PREFERENCE : Prices.MOVE);
                if (best == Register.NONE || savings[register] > savings[best]) {
                    best = register;
                }
            }
        }
        return best;
    }

    private void wish(Web web, int register) {
        for (int i = 0; i < web.ranges.count(); i++) {
            wished.add(web.ranges.from(i), web.ranges.to(i), 1L << register);
        }
    }

    /** Clears the register whose heaviest holder is lightest, if that is lighter than the web. */
    private int evictFor(Web web) {
        int best = Register.NONE;
        double limit = web.attempts < MAX_EVICTIONS ? web.weight : 0;
        for (int register : occupancy.order(web.bank)) {
            double heaviest = (permitted[web.id] >>> register & 1) == 0 ? limit : 0;
            for (int i = 0; i < web.ranges.count() && heaviest < limit; i++) {
                heaviest = Math.max(heaviest, heaviestHolder(register, web.ranges.from(i), web.ranges.to(i), limit));
            }
            if (heaviest < limit) {
                best = register;
                limit = heaviest;
            }
        }
        for (int i = 0; i < web.ranges.count() && best != Register.NONE; i++) {
            clear(best, web.ranges.from(i), web.ranges.to(i));
        }
        return best;
    }

    /** The greatest weight among a register's holders in a range; any weight from the limit up ends the search. */
    private double heaviestHolder(int register, int from, int to, double limit) {
        double heaviest = 0;
        int position = occupancy.nextHeld(register, from, to);
        while (position < to && heaviest < limit) {
            Web holder = occupancy.holder(register, position);
            heaviest =
                    Math.max(heaviest, holder.isWhole() ? holder.weight : temporaryWeight(temporary(holder, position)));
            position = occupancy.nextHeld(register, holder.heldUntil(position), to);
        }
        return heaviest;
    }

    /** Above every web's. One that spans its instruction may displace shorter ones, which can share a register. */
    private static double temporaryWeight(Site site) {
        return Double.MAX_VALUE / Timeline.STRIDE * (site.to - site.from);
    }

    private static Site temporary(Web web, int position) {
        return web.sites.get(web.siteIndex(position));
    }

    /** Evicts a register's holders in a range, and returns those that held it as a temporary. */
    private List<Temporary> clear(int register, int from, int to) {
        List<Temporary> displaced = new ArrayList<>(0);
        for (int at = occupancy.nextHeld(register, from, to); at < to; at = occupancy.nextHeld(register, at, to)) {
            Web holder = occupancy.holder(register, at);
            if (holder.isWhole()) {
                if (holder.attempts++ == 0) {
                    wish(holder, register);
                }
                occupancy.unassign(holder);
                queue.add(holder);
            } else {
                Site site = temporary(holder, at);
                occupancy.release(site.from, site.to, register);
                displaced.add(new Temporary(holder, site));
            }
        }
        return displaced;
    }

    private void spill(Web web) {
        spilled.add(web);
        for (Site site : web.sites) {
            if (site.needsRegister) {
                claim(web, site);
            }
        }
    }

    private void claim(Web web, Site site) {
        long allowed = occupancy.allocatable(web.bank) & ~occupancy.reserved(web, site.from, site.to);
        long free = allowed & ~occupancy.held(site.from, site.to);
        site.location = free != 0
                ? choose(web, List.of(site), free, wished.union(site.from, site.to))
                : cheapestToClear(web, site, allowed);
        List<Temporary> displaced = clear(site.location, site.from, site.to);
        occupancy.hold(web, site.from, site.to, site.location);
        for (Temporary temporary : displaced) {
            claim(temporary.web(), temporary.site());
        }
    }

    private int cheapestToClear(Web web, Site site, long allowed) {
        int best = Register.NONE;
        double limit = temporaryWeight(site);
        for (int register : occupancy.order(web.bank)) {
            double heaviest =
                    (allowed >>> register & 1) == 0 ? limit : heaviestHolder(register, site.from, site.to, limit);
            if (heaviest < limit) {
                best = register;
                limit = heaviest;
            }
        }
        if (best == Register.NONE) {
            throw new UnsupportedException("an 'asm' statement needs more registers than the target has");
        }
        return best;
    }

    private record Temporary(Web web, Site site) {}
}
