package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Value;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A computation that C does in wider numbers than its operands and its result have, and that narrow lanes can do. */
sealed interface Idiom permits NarrowArithmetic, Quotient, HighProduct {

    /** The idiom whose last instruction this is, or null. */
    static @Nullable Idiom of(Value value, Function<Value, Interval> ranges) {
        Idiom idiom = NarrowArithmetic.of(value, ranges);
        idiom = idiom == null ? Quotient.of(value, ranges) : idiom;
        return idiom == null ? HighProduct.of(value, ranges) : idiom;
    }

    List<Value> operands();

    /** The narrowest lanes that hold its operands and its result. */
    int bits();

    /** Whether it applies in lanes of so many bits. Those that are too wide for it can do all its steps as written. */
    default boolean suits(int laneBits) {
        return laneBits == bits();
    }

    Interval range();

    /** Computes it from the vectors of its operands. */
    Value emit(VectorBody body, List<Value> vectors);
}
