package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineInstruction;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Coalesced virtual registers, which the allocator treats as one variable.
 *
 * <p>A web is either <em>whole</em>, in one register all its life, or has <em>pieces</em> in registers. Wherever it has
 * no piece it is in {@link #MEMORY}: in its spill slot or, if it can be rematerialized, nowhere.
 */
final class Web {
    static final int MEMORY = -1;

    /** A stretch of positions in one register. */
    record Piece(int from, int to, int register) {}

    final int id;
    final Bank bank;
    final int width;
    final Ranges ranges;

    /** The instruction that recomputes the web's only value anywhere, if there is one. */
    final @Nullable MachineInstruction recipe;

    /** In order of position, and disjoint. */
    final List<Site> sites = new ArrayList<>(2);

    /** The summed frequency of the definitions: storing after each of them makes every other store needless. */
    double writeFrequency;

    /** What living in memory would cost. */
    double spillCost;

    /** The web's claim to a register: its spill cost, discounted for the length over which it would block one. */
    double weight;

    /** How often it was evicted. */
    int attempts;

    /** Whether its pieces may join several sites. If not, each site is reloaded or stored by itself. */
    boolean split;

    private int register = MEMORY;
    private List<Piece> pieces = List.of();

    Web(int id, Bank bank, int width, Ranges ranges, @Nullable MachineInstruction recipe) {
        this.id = id;
        this.bank = bank;
        this.width = width;
        this.ranges = ranges;
        this.recipe = recipe;
    }

    /** The site with this extent, which must not begin before the last one. Sites that overlap become one. */
    Site site(int from, int to, boolean receives) {
        Site last = sites.isEmpty() ? null : sites.get(sites.size() - 1);
        if (last != null && last.to > from) {
            last.to = Math.max(last.to, to);
            return last;
        }
        Site site = new Site(from, to, receives);
        sites.add(site);
        return site;
    }

    /** The index of the first site that ends after a position. */
    int siteIndex(int position) {
        int low = 0;
        int high = sites.size();
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (sites.get(middle).to <= position) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    boolean hasSiteIn(int from, int to) {
        int index = siteIndex(from);
        return index < sites.size() && sites.get(index).from < to;
    }

    double reloadCost(double frequency) {
        return frequency * (recipe == null ? Prices.RELOAD : Prices.REMATERIALIZATION);
    }

    double storeCost(double frequency) {
        return recipe == null ? Math.min(frequency, writeFrequency) * Prices.STORE : 0;
    }

    boolean isWhole() {
        return register != MEMORY;
    }

    /** The register of a whole web. */
    int register() {
        return register;
    }

    void setRegister(int whole) {
        register = whole;
        pieces = List.of();
    }

    /** The pieces in order. A whole web has one for each range. */
    List<Piece> pieces() {
        if (!isWhole()) {
            return pieces;
        }
        List<Piece> all = new ArrayList<>(ranges.count());
        for (int i = 0; i < ranges.count(); i++) {
            all.add(new Piece(ranges.from(i), ranges.to(i), register));
        }
        return all;
    }

    void setPieces(List<Piece> newPieces) {
        register = MEMORY;
        pieces = newPieces;
    }

    /** The register that holds the web at a position where it is live, or {@link #MEMORY}. */
    int locationAt(int position) {
        if (isWhole()) {
            return register;
        }
        Piece piece = pieceAt(position);
        return piece == null ? MEMORY : piece.register();
    }

    /** The end of the stay in one register that includes a position. */
    int heldUntil(int position) {
        if (isWhole()) {
            return ranges.endOfRangeAt(position);
        }
        Piece piece = pieceAt(position);
        return piece == null ? position + 1 : piece.to();
    }

    private @Nullable Piece pieceAt(int position) {
        int low = 0;
        int high = pieces.size() - 1;
        while (low <= high) {
            int middle = (low + high) >>> 1;
            Piece piece = pieces.get(middle);
            if (position < piece.from()) {
                high = middle - 1;
            } else if (position >= piece.to()) {
                low = middle + 1;
            } else {
                return piece;
            }
        }
        return null;
    }
}
