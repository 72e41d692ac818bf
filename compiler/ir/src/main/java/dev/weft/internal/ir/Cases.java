package dev.weft.internal.ir;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** The table of a switch, by ascending value. Successor 0 is the default, and a case may lead there too. */
public record Cases(List<Case> entries) implements Detail {
    /** A value, in the form of a constant, and the index of the successor that it leads to. */
    public record Case(long value, int successor) {}

    public Cases {
        entries = entries.stream().sorted(Comparator.comparingLong(Case::value)).toList();
    }

    public int successorFor(long value) {
        int at = Collections.binarySearch(entries, new Case(value, 0), Comparator.comparingLong(Case::value));
        return at < 0 ? 0 : entries.get(at).successor();
    }

    /** The table once a successor is gone and its cases lead to another. Both indexes are those from before. */
    Cases merging(int removed, int into) {
        List<Case> merged = new ArrayList<>(entries.size());
        for (Case entry : entries) {
            int successor = entry.successor() == removed ? into : entry.successor();
            merged.add(new Case(entry.value(), successor > removed ? successor - 1 : successor));
        }
        return new Cases(merged);
    }
}
