package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.schedule.DependenceGraph.Edge;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Counts the registers in use at each cell of a grid while nodes move, and by how much they exceed the supply. */
final class GridPressure {
    private final List<KernelGraph.Result> results;
    private final int[] times;
    private final int period;

    /** By node: the results that it writes or reads, in the banks that could run short. */
    private final int[][] touched;

    private final int[] starts;
    private final int[] ends;

    /** By bank and cell: the registers in use, less the supply. */
    private final int[][] over;

    private int excess;

    /** The times, in cells, are read whenever a node is said to have moved. */
    GridPressure(KernelGraph graph, Pressure supply, int[] times, int period) {
        this.times = times;
        this.period = period;
        results = graph.results();
        starts = new int[results.size()];
        ends = new int[results.size()];
        over = new int[Bank.values().length][period];
        IntList[] lists = new IntList[graph.size()];
        Arrays.setAll(lists, node -> new IntList());
        for (Bank bank : Bank.values()) {
            int free = Math.max(0, supply.in(bank) - graph.fixedRegisters().in(bank));
            Arrays.fill(over[bank.ordinal()], -free);
            int[] inBank = IntStream.range(0, results.size())
                    .filter(result -> results.get(result).bank() == bank)
                    .toArray();
            for (int result : inBank.length > free ? inBank : new int[0]) {
                lists[results.get(result).node()].add(result);
                results.get(result).readers().forEach(edge -> lists[edge.to()].add(result));
                update(result);
            }
        }
        touched = Arrays.stream(lists).map(IntList::toArray).toArray(int[][]::new);
    }

    /** Summed over the cells. */
    int excess() {
        return excess;
    }

    void moved(int node) {
        for (int result : touched[node]) {
            update(result);
        }
    }

    private void update(int index) {
        KernelGraph.Result result = results.get(index);
        int start = times[result.node()];
        int end = start + 1;
        for (int i = 0; i < result.readers().size(); i++) {
            Edge edge = result.readers().get(i);
            end = Math.max(end, times[edge.to()] + edge.distance() * period);
        }
        int[] cells = over[result.bank().ordinal()];
        occupy(cells, start, starts[index]);
        occupy(cells, ends[index], end);
        starts[index] = start;
        ends[index] = end;
    }

    /** Takes a register between two times, or gives one back if the second is the earlier. */
    private void occupy(int[] cells, int from, int to) {
        int change = from < to ? 1 : -1;
        int cell = Math.floorMod(Math.min(from, to), period);
        for (int left = Math.abs(to - from); left > 0; left--) {
            excess += Math.max(0, cells[cell] + change) - Math.max(0, cells[cell]);
            cells[cell] += change;
            cell = cell + 1 == period ? 0 : cell + 1;
        }
    }
}
