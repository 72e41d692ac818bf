package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Set;

/** What the legalizer asks of a target. */
public interface Legality {
    /** Whether values of a vector type fit a register. If so, loading, storing and handling single lanes is legal. */
    boolean hasRegistersFor(Type vector);

    /**
     * Whether the selector takes this instruction. It is asked about vector operations, and about the scalar ones that
     * have an expansion: minima and maxima, rotations, bit counts, byte swaps, and conversions from and to unsigned.
     */
    boolean isLegal(Value instruction);

    /** The widest type that moves memory of this alignment in one cheap access. */
    Type widestAccess(int alignment);

    /** Makes the rewrites that only this target needs. They come first. */
    default void prepare(Function function) {}

    /** Builds a read of the stack protector's secret. */
    default Value loadStackGuard(Builder code) {
        Symbol secret = new Symbol(
                "__stack_chk_guard",
                Symbol.Kind.DATA,
                Symbol.Linkage.EXTERNAL,
                Symbol.Visibility.DEFAULT,
                Set.of(),
                Long.BYTES,
                Long.BYTES,
                "");
        return code.load(Type.I64, code.function().address(secret), StackGuard.ACCESS);
    }
}
