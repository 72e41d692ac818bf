package dev.weft.internal.gateway.compile;

import dev.weft.internal.ir.unit.OpenUnit;
import dev.weft.v1.Unit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;

/** Units that travel through the stages together, with their places in the file. */
record Batch(List<Integer> places, List<Unit> units) {
    /** Below this, a batch is not worth its trip to another worker. */
    private static final int LEAST_BYTES = 8 << 10;

    /** Above this, a batch holds up other tenants and strains the broker. */
    private static final int MOST_BYTES = 256 << 10;

    /** Enough that the workers finish at about the same time, though a unit's size only hints at its cost. */
    private static final int BATCHES_PER_WORKER = 4;

    /** Packs the units at some places into batches, the largest units first, so that none of them starts last. */
    static Deque<Batch> pack(List<Unit> units, List<Integer> places, int workers) {
        List<Integer> bySize = new ArrayList<>(places);
        bySize.sort(Comparator.comparingInt(place -> -units.get(place).getSerializedSize()));
        long totalBytes = 0;
        for (int place : places) {
            totalBytes += units.get(place).getSerializedSize();
        }
        long targetBytes = Math.max(LEAST_BYTES, Math.min(MOST_BYTES, totalBytes / workers / BATCHES_PER_WORKER));
        Deque<Batch> batches = new ArrayDeque<>();
        long bytes = targetBytes;
        for (int place : bySize) {
            if (bytes >= targetBytes) {
                batches.add(new Batch(new ArrayList<>(), new ArrayList<>()));
                bytes = 0;
            }
            batches.getLast().places.add(place);
            batches.getLast().units.add(units.get(place));
            bytes += units.get(place).getSerializedSize();
        }
        return batches;
    }

    static boolean isFunction(Unit unit) {
        return !OpenUnit.isData(unit);
    }

    List<Unit> select(Predicate<Unit> wanted) {
        return units.stream().filter(wanted).toList();
    }

    /** Puts a stage's results in the places of the units that were selected for it. */
    void replace(Predicate<Unit> wanted, List<Unit> results) {
        Iterator<Unit> result = results.iterator();
        units.replaceAll(unit -> wanted.test(unit) ? result.next() : unit);
    }
}
