package dev.weft.internal.backend.schedule;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.liveness.Pressure;
import dev.weft.internal.backend.machine.Bank;
import java.util.Arrays;

/** Counts the values that are live in each bank while the nodes of a graph are issued in some order. */
public final class LiveValues {
    private final int[][] defined;
    private final int[][] used;
    private final IntList banks = new IntList();
    /** By value: its readers, and one more if it is live afterwards. */
    private final IntList readers = new IntList();

    private final int[] atStart = new int[2];
    private int[] readersLeft = {};
    private final int[] live = new int[2];
    private final int[] peak = new int[2];

    public LiveValues(int nodes) {
        defined = new int[nodes][0];
        used = new int[nodes][0];
    }

    /** Adds a value that a node defines or, for -1, that is live from the start, and returns its number. */
    public int define(int node, Bank bank) {
        int value = banks.size();
        banks.add(bank.ordinal());
        readers.add(0);
        if (node < 0) {
            atStart[bank.ordinal()]++;
        } else {
            defined[node] = appended(defined[node], value);
        }
        return value;
    }

    public void use(int node, int value) {
        for (int known : used[node]) {
            if (known == value) {
                return;
            }
        }
        used[node] = appended(used[node], value);
        keepAlive(value);
    }

    /** Makes a value live to the end. */
    public void keepAlive(int value) {
        readers.set(value, readers.get(value) + 1);
    }

    /** Counts registers that are occupied throughout. */
    public void reserve(Bank bank, int count) {
        atStart[bank.ordinal()] += count;
    }

    /** The most values of each bank that are live at once in this order. */
    public Pressure peak(int[] order) {
        restart();
        for (int node : order) {
            issue(node);
        }
        return new Pressure(peak[0], peak[1]);
    }

    void restart() {
        readersLeft = readers.toArray();
        System.arraycopy(atStart, 0, live, 0, 2);
        System.arraycopy(atStart, 0, peak, 0, 2);
    }

    int live(Bank bank) {
        return live[bank.ordinal()];
    }

    /** How many more values of a bank would be live if the node issued now. */
    int growth(int node, Bank bank) {
        int growth = 0;
        for (int value : defined[node]) {
            growth += banks.get(value) == bank.ordinal() && readersLeft[value] > 0 ? 1 : 0;
        }
        for (int value : used[node]) {
            growth -= banks.get(value) == bank.ordinal() && readersLeft[value] == 1 ? 1 : 0;
        }
        return growth;
    }

    void issue(int node) {
        for (int value : used[node]) {
            live[banks.get(value)] -= --readersLeft[value] == 0 ? 1 : 0;
        }
        for (int value : defined[node]) {
            int bank = banks.get(value);
            peak[bank] = Math.max(peak[bank], live[bank] + 1);
            live[bank] += readersLeft[value] > 0 ? 1 : 0;
        }
    }

    private static int[] appended(int[] values, int value) {
        int[] longer = Arrays.copyOf(values, values.length + 1);
        longer[values.length] = value;
        return longer;
    }
}
