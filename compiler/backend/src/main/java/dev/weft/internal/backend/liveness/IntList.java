package dev.weft.internal.backend.liveness;

import java.util.Arrays;

/** A growable list of unboxed ints. */
public final class IntList {
    private static final int[] EMPTY = {};

    private int[] items = EMPTY;
    private int size;

    public int size() {
        return size;
    }

    public boolean isEmpty() {
        return size == 0;
    }

    public int get(int index) {
        return items[index];
    }

    public void set(int index, int value) {
        items[index] = value;
    }

    public void add(int value) {
        if (size == items.length) {
            items = Arrays.copyOf(items, Math.max(4, 2 * size));
        }
        items[size++] = value;
    }

    public int last() {
        return items[size - 1];
    }

    public boolean endsWith(int value) {
        return size > 0 && items[size - 1] == value;
    }

    public int removeLast() {
        return items[--size];
    }

    public void clear() {
        size = 0;
    }

    public int[] toArray() {
        return size == 0 ? EMPTY : Arrays.copyOf(items, size);
    }
}
