package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dependences;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.loop.form.OverlapChecks;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How each access of a loop is made for several trips at once, and how many trips the dependences allow.
 *
 * <p>Vector code runs each access for all its trips before the next access. That is wrong only where a later access
 * of an earlier trip should have come first, so the shortest such distance bounds the lanes.
 */
final class MemoryPlan {
    /** How an access's addresses lie in successive trips. */
    enum Pattern {
        CONSECUTIVE,
        REVERSED,
        /** A load from one place. */
        UNIFORM,
        /** One of a {@link Group}. */
        GROUPED,
        /** Anything else: one scalar access for each lane. */
        SCATTERED
    }

    /**
     * Interleaved accesses that become whole vectors and shuffles. Loads go at the first member, stores at the last.
     *
     * @param members by their index within one trip's elements; loads may leave gaps
     */
    record Group(int size, TreeMap<Integer, Value> members, Value leader) {}

    private static final Set<Long> GROUP_SIZES = Set.of(2L, 3L, 4L, 8L);

    private final List<Value> accesses;
    private final Dependences dependences;
    private final OverlapChecks checks;
    private final Map<Value, Group> groups = new HashMap<>();

    /** Plans for plain accesses, of which the masked ones join no group. */
    MemoryPlan(List<Value> accesses, Set<Value> masked, Dependences dependences) {
        this.accesses = accesses;
        this.dependences = dependences;
        checks = new OverlapChecks(accesses, dependences);
        findGroups(accesses.stream().filter(access -> !masked.contains(access)).toList());
        if (maxLanes() < 2) {
            groups.clear();
        }
    }

    OverlapChecks checks() {
        return checks;
    }

    Pattern pattern(Value access) {
        Evolution address = dependences.address(access);
        int size = access.accessedType().bytes();
        if (address == null || !address.hasConstantStep() || access.accessedType() == Type.PTR) {
            return Pattern.SCATTERED;
        } else if (groups.containsKey(access)) {
            return Pattern.GROUPED;
        } else if (Math.abs(address.stride()) == size) {
            return address.stride() > 0 ? Pattern.CONSECUTIVE : Pattern.REVERSED;
        }
        return address.isInvariant() && access.is(Op.LOAD) ? Pattern.UNIFORM : Pattern.SCATTERED;
    }

    Group group(Value access) {
        return Objects.requireNonNull(groups.get(access));
    }

    /** Whether a group reads past its last member. One more trip must then follow, to show that those bytes exist. */
    boolean readsAhead() {
        return groups.values().stream().anyMatch(group -> group.members().lastKey() < group.size() - 1);
    }

    /** The place among the accesses at which one is made. */
    int place(Value access) {
        Group group = groups.get(access);
        return accesses.indexOf(group == null ? access : group.leader());
    }

    long maxLanes() {
        long lanes = Long.MAX_VALUE;
        for (Value first : accesses) {
            for (Value second : accesses) {
                lanes = Math.min(lanes, maxLanes(first, second));
            }
        }
        return lanes;
    }

    /** Whether no load can read what a store of the loop writes. */
    boolean readsNoStore() {
        return accesses.stream()
                .filter(access -> access.is(Op.STORE))
                .allMatch(store -> accesses.stream()
                        .allMatch(load -> load.is(Op.STORE)
                                || dependences.distances(store, load).isEmpty()));
    }

    /** Why fewer than two lanes are possible, or null. */
    @Nullable
    String obstacle() {
        if (maxLanes() >= 2) {
            return null;
        }
        for (Value first : accesses) {
            for (Value second : accesses) {
                if (maxLanes(first, second) < 2
                        && dependences.distances(first, second).equals(Dependences.Distances.UNKNOWN)) {
                    return "a store may overlap another access; declare the pointers restrict if it cannot";
                }
            }
        }
        return "each trip uses memory that the one before it wrote";
    }

    /** Whether a vector load would span two recent vector stores, which no core forwards from. */
    boolean stallsAt(int lanes) {
        for (Value store : accesses) {
            for (Value load : store.is(Op.STORE) ? accesses : List.<Value>of()) {
                Dependences.Distances distances = dependences.distances(store, load);
                if (load.is(Op.LOAD)
                        && distances.least() > 0
                        && distances.meets(1, 4L * lanes)
                        && distances.least() % lanes != 0) {
                    return true;
                }
            }
        }
        return false;
    }

    private long maxLanes(Value first, Value second) {
        if (place(first) >= place(second)
                || (first.is(Op.LOAD) && second.is(Op.LOAD))
                || checks.separates(first, second)) {
            return Long.MAX_VALUE;
        }
        Dependences.Distances distances = dependences.distances(first, second);
        if (distances.contains(0) && accesses.indexOf(first) > accesses.indexOf(second)) {
            return 1;
        }
        return distances.meets(Long.MIN_VALUE, -1) ? -Math.min(distances.most(), -1) : Long.MAX_VALUE;
    }

    private void findGroups(List<Value> unmasked) {
        record Kind(Evolution stream, Op op, Type type) {}
        Map<Kind, List<Value>> candidates = new LinkedHashMap<>();
        for (Value access : unmasked) {
            Evolution address = dependences.address(access);
            int size = access.accessedType().bytes();
            if (address != null
                    && address.hasConstantStep()
                    && access.accessedType() != Type.PTR
                    && address.stride() % size == 0
                    && GROUP_SIZES.contains(address.stride() / size)) {
                candidates
                        .computeIfAbsent(
                                new Kind(address.stream(), access.op(), access.accessedType()),
                                kind -> new ArrayList<>())
                        .add(access);
            }
        }
        candidates.forEach((kind, members) -> group(
                members,
                kind.type().bytes(),
                (int) kind.stream().stride() / kind.type().bytes()));
    }

    private void group(List<Value> candidates, int bytes, int size) {
        long lowest = candidates.stream().mapToLong(this::offset).min().orElseThrow();
        TreeMap<Integer, Value> members = new TreeMap<>();
        for (Value access : candidates) {
            long gap = offset(access) - lowest;
            if (gap >= 0 && gap % bytes == 0 && gap / bytes < size) {
                members.putIfAbsent((int) (gap / bytes), access);
            }
        }
        List<Value> ordered = candidates.stream().filter(members::containsValue).toList();
        boolean loads = ordered.get(0).is(Op.LOAD);
        if (members.size() >= (loads ? size / 2 : size)) {
            Group group = new Group(size, members, ordered.get(loads ? 0 : ordered.size() - 1));
            ordered.forEach(member -> groups.put(member, group));
        }
    }

    private long offset(Value access) {
        return Objects.requireNonNull(dependences.address(access)).offset();
    }
}
