package dev.weft.internal.ir;

import java.util.List;

/** For each lane of a shuffle's result, its index among the lanes of both operands. */
public record Lanes(List<Integer> indexes) implements Detail {
    public Lanes {
        indexes = List.copyOf(indexes);
    }
}
