package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Dominators;
import dev.weft.internal.ir.analysis.Location;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Finds the value that a load would read without reading it. The search goes backwards from the load along every path,
 * until it meets a store, a load or a fill that covers the bytes (a <i>source</i>), or something that may change them.
 * At a join whose phi is the base of the address, each path goes on with its own operand. If all paths have a source,
 * phis bring the values together. If all ways into the nearest join have one but a single way, the load is partially
 * redundant, and is made on that way instead.
 *
 * <p>Addresses that change with a loop are not followed around it: that is the loop stage's business. Each search has a
 * budget, so the whole is linear.
 */
final class LoadElimination {
    private static final int MAX_INSTRUCTIONS = 600;
    private static final int MAX_BLOCKS = 48;

    /** What the search found in a block, looking up from its end for a location. */
    private static final class Visit {
        final Block block;
        final Location location;

        @Nullable
        Value source;
        /** Whether some path to the block's end has no source. */
        boolean lacking;
        /** The instruction that may change the location, if the search ended at one. */
        @Nullable
        Value obstacle;

        Visit(Block block, Location location) {
            this.block = block;
            this.location = location;
        }
    }

    private final Dominators dominators;
    private final Aliasing aliasing;
    private final boolean partial;
    private final @Nullable Location[] locations;
    private final Map<Block, Visit> visits = new LinkedHashMap<>();
    private final Deque<Visit> pending = new ArrayDeque<>();
    private int budget;
    private Type wantedType = Type.VOID;

    LoadElimination(Function function, Dominators dominators, boolean partial) {
        this.dominators = dominators;
        this.aliasing = new Aliasing(function);
        this.partial = partial;
        this.locations = new Location[function.valueLimit()];
    }

    /** Whether a store writes what was loaded from, or stored to, the same place earlier in its block. */
    boolean changesNothing(Value store) {
        // A store of any type in between may have reused the memory.
        Location location = refresh(store).untyped();
        budget = MAX_INSTRUCTIONS / 8;
        wantedType = store.accessedType();
        Visit visit = new Visit(store.block(), location);
        scan(visit, store.previous());
        Value source = visit.source;
        return source != null
                && !source.is(Op.MEMSET)
                && (source.is(Op.LOAD) ? source : source.operand(1)) == store.operand(1)
                // A store may also give the memory another type, which later accesses rely on.
                && source.access().type().equals(store.access().type())
                && source.access().field().equals(store.access().field());
    }

    /** The value that a plain load gives, or null if it has to be read. */
    @Nullable
    Value valueOf(Value load) {
        budget = MAX_INSTRUCTIONS;
        wantedType = load.type();
        Visit start = new Visit(load.block(), refresh(load));
        scan(start, load.previous());
        if (start.source != null) {
            return extract(start.source, start.location, load);
        }
        if (start.obstacle != null && start.obstacle.is(Op.MEMCPY)) {
            return loadFromOriginal(start.obstacle, start.location, load);
        }
        if (start.lacking || !search(start)) {
            return null;
        }
        SsaUpdater updater = new SsaUpdater(load.type(), load.name());
        Block join = load.block();
        if (visits.values().stream().anyMatch(visit -> visit.lacking)) {
            join = partial ? supplyLackingWay(load, updater) : null;
            if (join == null) {
                return null;
            }
        }
        for (Visit visit : visits.values()) {
            if (visit.source != null) {
                updater.define(visit.block, extract(visit.source, visit.location, load));
            }
        }
        // Around a loop the load is its own source. Replacing it then leaves a phi that takes itself, as is right.
        Value value = updater.atStart(join);
        return value == load ? null : value;
    }

    /** Reads what a copy in the same block has just brought from where it came, which does not wait for the copy. */
    private static @Nullable Value loadFromOriginal(Value copy, Location wanted, Value load) {
        Location copied = Location.of(copy);
        if (!copy.access().isPlain() || !copied.contains(wanted)) {
            return null;
        }
        long distance = wanted.offset() - copied.offset();
        Builder builder = Builder.before(copy).at(load.position());
        Access access = Access.aligned((int) Long.lowestOneBit(copy.access().alignment() | distance));
        return builder.load(load.type(), builder.offset(copy.operand(1), distance), access);
    }

    /**
     * Visits the blocks above the load. Returns whether a source was found, and the paths do not contradict each other.
     */
    private boolean search(Visit start) {
        visits.clear();
        pending.clear();
        if (!goAbove(start) || start.lacking) {
            return false;
        }
        boolean found = false;
        while (!pending.isEmpty()) {
            Visit visit = pending.pop();
            scan(visit, visit.block.terminator());
            if (visit.source == null && !visit.lacking && !goAbove(visit)) {
                return false;
            }
            if (visit.lacking && !partial) {
                return false;
            }
            found |= visit.source != null && (visit.block != start.block || visit.source.is(Op.STORE));
        }
        return found;
    }

    private boolean goAbove(Visit visit) {
        Block block = visit.block;
        Value base = visit.location.base();
        boolean translated = base.is(Op.PHI) && base.isPlaced() && base.block() == block;
        visit.lacking = block.predecessors().isEmpty()
                || visits.size() + block.predecessors().size() > MAX_BLOCKS
                || (translated ? isLoopHeader(block) : isDefinedIn(base, block));
        for (Location.Index index : visit.location.indexes()) {
            visit.lacking |= isDefinedIn(index.value(), block);
        }
        for (int i = 0; i < block.predecessors().size() && !visit.lacking; i++) {
            Location location = translated ? visit.location.rebased(base.operand(i)) : visit.location;
            Visit earlier = visits.get(block.predecessor(i));
            if (earlier == null) {
                Visit next = new Visit(block.predecessor(i), location);
                visits.put(next.block, next);
                pending.addLast(next);
            } else if (!earlier.location.equals(location)) {
                return false;
            }
        }
        return true;
    }

    private static boolean isDefinedIn(Value value, Block block) {
        return !value.op().isLeaf() && (!value.isPlaced() || value.block() == block);
    }

    private boolean isLoopHeader(Block block) {
        return block.predecessors().stream().anyMatch(predecessor -> isBackEdge(predecessor, block));
    }

    /** Blocks that this pass has put on edges have no rank, and never lie on a back edge. */
    private boolean isBackEdge(Block from, Block to) {
        return dominators.isReachable(from)
                && dominators.isReachable(to)
                && dominators.rank(from) >= dominators.rank(to);
    }

    private void scan(Visit visit, @Nullable Value from) {
        for (Value value = from; value != null; value = value.previous()) {
            if (--budget < 0) {
                visit.lacking = true;
                return;
            }
            if (value.op().isComputation()) {
                continue;
            }
            if (value.isPlainAccess() || isConstantFill(value)) {
                Location location = location(value);
                if (location.contains(visit.location) && canExtract(value, location, visit.location)) {
                    visit.source = value;
                    return;
                }
                visit.lacking = !value.is(Op.LOAD) && aliasing.mayOverlap(location, visit.location);
            } else {
                visit.lacking = aliasing.mayModify(value, visit.location);
            }
            if (visit.lacking) {
                visit.obstacle = value;
                return;
            }
        }
    }

    private static boolean isConstantFill(Value value) {
        return value.is(Op.MEMSET)
                && value.access().isPlain()
                && value.operand(1).isConstant();
    }

    private Location location(Value access) {
        Location known = access.id() < locations.length ? locations[access.id()] : null;
        return known != null ? known : refresh(access);
    }

    private Location refresh(Value access) {
        Location location = Location.of(access);
        if (access.id() < locations.length) {
            locations[access.id()] = location;
        }
        return location;
    }

    /** A part can be cut from a scalar of up to 64 bits. Anything larger must be wanted whole, and in its own type. */
    private boolean canExtract(Value source, Location held, Location wanted) {
        if (wantedType.hasConstants()) {
            return source.is(Op.MEMSET) || source.accessedType().hasConstants();
        }
        return !source.is(Op.MEMSET) && source.accessedType() == wantedType && held.size() == wanted.size();
    }

    private Value extract(Value source, Location wanted, Value load) {
        if (source.is(Op.MEMSET)) {
            return load.block()
                    .function()
                    .constant(load.type(), (source.operand(1).immediate() & 0xff) * 0x0101010101010101L);
        }
        Value whole = source.is(Op.LOAD) ? source : source.operand(1);
        long offset = wanted.offset() - location(source).offset();
        Builder builder = Builder.before(Objects.requireNonNull(source.next())).at(load.position());
        return Bytes.read(builder, whole, (int) offset, load.type());
    }

    /** Makes the load on the one way into the nearest join that lacks a source. Returns that join, or null. */
    private @Nullable Block supplyLackingWay(Value load, SsaUpdater updater) {
        spreadLack();
        Block join = load.block();
        if (join.predecessors().size() < 2 || !isAlwaysReached(load)) {
            return null;
        }
        Visit lacking = null;
        for (Block predecessor : join.predecessors()) {
            Visit visit = Objects.requireNonNull(visits.get(predecessor));
            if (visit.lacking && lacking != null) {
                return null;
            }
            lacking = visit.lacking ? visit : lacking;
        }
        if (lacking == null || isBackEdge(lacking.block, join) || !CfgSimplifier.canRedirect(lacking.block)) {
            return null;
        }
        Block way = lacking.block.successors().size() == 1 ? lacking.block : lacking.block.splitEdge(join);
        Builder builder = Builder.before(way.terminator()).at(load.position());
        updater.define(way, builder.load(load.type(), address(builder, lacking.location), load.access()));
        return join;
    }

    private void spreadLack() {
        visits.values().stream().filter(visit -> visit.lacking).forEach(pending::add);
        while (!pending.isEmpty()) {
            for (Block successor : pending.pop().block.successors()) {
                Visit below = visits.get(successor);
                if (below != null && below.source == null && !below.lacking) {
                    below.lacking = true;
                    pending.add(below);
                }
            }
        }
    }

    /** Whether nothing before the load in its block may end the program, so that an earlier load cannot add a fault. */
    private static boolean isAlwaysReached(Value load) {
        for (Value value = load.previous(); value != null; value = value.previous()) {
            if (value.hasEffect() && !value.isPlainAccess()) {
                return false;
            }
        }
        return true;
    }

    private static Value address(Builder builder, Location location) {
        Value address = location.base();
        for (Location.Index index : location.indexes()) {
            Value wide = builder.resize(index.value(), Type.I64, true);
            address = builder.binary(Op.PTRADD, address, builder.binary(Op.MUL, wide, index.scale()));
        }
        return builder.offset(address, location.offset());
    }
}
