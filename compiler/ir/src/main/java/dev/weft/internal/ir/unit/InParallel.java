package dev.weft.internal.ir.unit;

import dev.weft.internal.ir.Function;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Spreads work that reads one function at a time over the cores. The result does not depend on their number. */
final class InParallel {
    /** Fewer values than this are done before another thread has woken. */
    private static final int LEAST_VALUES = 20_000;

    private InParallel() {}

    static <T> Map<Function, T> map(Collection<Function> functions, java.util.function.Function<Function, T> work) {
        List<Function> all = List.copyOf(functions);
        boolean large = all.stream().mapToLong(Function::valueLimit).sum() >= LEAST_VALUES;
        List<T> results =
                (large ? all.parallelStream() : all.stream()).map(work).toList();
        Map<Function, T> byFunction = new HashMap<>(2 * all.size());
        for (int i = 0; i < all.size(); i++) {
            byFunction.put(all.get(i), results.get(i));
        }
        return byFunction;
    }
}
