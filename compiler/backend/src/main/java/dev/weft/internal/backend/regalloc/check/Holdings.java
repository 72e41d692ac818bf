package dev.weft.internal.backend.regalloc.check;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * What is known at one point: which locations hold the current value of each virtual register. A location is a physical
 * register, a spill slot, or a constant that an instruction can make.
 */
final class Holdings {
    /** The location of a value that may be anything, and that every location therefore holds. */
    static final int ANYWHERE = -1;

    private final Map<Integer, Set<Integer>> locationsByValue = new HashMap<>();
    private final Map<Integer, Set<Integer>> valuesByLocation = new HashMap<>();

    boolean holds(int location, int value) {
        Set<Integer> locations = locationsByValue.getOrDefault(value, Set.of());
        return locations.contains(location) || locations.contains(ANYWHERE);
    }

    List<Integer> locationsOf(int value) {
        return List.copyOf(locationsByValue.getOrDefault(value, Set.of()));
    }

    List<Integer> valuesIn(int location) {
        return List.copyOf(valuesByLocation.getOrDefault(location, Set.of()));
    }

    void add(int location, int value) {
        locationsByValue.computeIfAbsent(value, key -> new HashSet<>()).add(location);
        valuesByLocation.computeIfAbsent(location, key -> new HashSet<>()).add(value);
    }

    void remove(int location, int value) {
        Objects.requireNonNull(locationsByValue.get(value)).remove(location);
        Objects.requireNonNull(valuesByLocation.get(location)).remove(value);
    }

    void overwrite(int location) {
        valuesIn(location).forEach(value -> remove(location, value));
    }

    /** Gives a virtual register a new value, which only these locations hold. */
    void define(int value, List<Integer> locations) {
        locationsOf(value).forEach(location -> remove(location, value));
        locations.forEach(location -> add(location, value));
    }

    /** Keeps only what another path agrees with, and says whether anything was lost. */
    boolean intersect(Holdings other) {
        boolean changed = false;
        for (int value : List.copyOf(locationsByValue.keySet())) {
            List<Integer> before = locationsOf(value);
            List<Integer> after = before.contains(ANYWHERE)
                    ? other.locationsOf(value)
                    : before.stream()
                            .filter(location -> other.holds(location, value))
                            .toList();
            if (before.contains(ANYWHERE) ? !after.contains(ANYWHERE) : after.size() < before.size()) {
                define(value, after);
                changed = true;
            }
        }
        return changed;
    }

    Holdings copy() {
        Holdings copy = new Holdings();
        locationsByValue.forEach((value, locations) -> locations.forEach(location -> copy.add(location, value)));
        return copy;
    }
}
