package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** At which iteration distances two memory accesses of a loop may touch the same bytes. */
public final class Dependences {
    private static final long MAX_SPAN = 1L << 40;

    /** The whole numbers d from least to most for which one access in iteration i may overlap another in i + d. */
    public record Distances(long least, long most) {
        public static final Distances NONE = new Distances(1, 0);
        public static final Distances UNKNOWN = new Distances(-MAX_SPAN, MAX_SPAN);

        public boolean isEmpty() {
            return least > most;
        }

        /** Whether some distance lies between two, both included. */
        public boolean meets(long from, long to) {
            return Math.max(least, from) <= Math.min(most, to);
        }

        public boolean contains(long distance) {
            return meets(distance, distance);
        }
    }

    private final Loop loop;
    private final Induction induction;
    private final Aliasing aliasing;
    private final Map<Value, Optional<Evolution>> addresses = new HashMap<>();

    public Dependences(Loop loop, Induction induction, Aliasing aliasing) {
        this.loop = loop;
        this.induction = induction;
        this.aliasing = aliasing;
    }

    /** How the address of a plain load or store evolves; null for other instructions and other addresses. */
    public @Nullable Evolution address(Value access) {
        return access.isPlainAccess() ? reach(access) : null;
    }

    /** The same, for masked accesses too: they touch no bytes but those. */
    private @Nullable Evolution reach(Value access) {
        boolean simple = access.isPlainAccess() || access.is(Op.MASKED_LOAD) || access.is(Op.MASKED_STORE);
        return addresses
                .computeIfAbsent(
                        access,
                        key -> Optional.ofNullable(simple ? induction.evolution(access.operand(0), loop) : null))
                .orElse(null);
    }

    /**
     * The distances for two instructions that touch memory. Callers keep volatile and atomic ones in order themselves.
     */
    public Distances distances(Value first, Value second) {
        Evolution one = reach(first);
        Evolution other = reach(second);
        if (one != null
                && other != null
                && one.hasConstantStep()
                && one.stream().equals(other.stream())) {
            long gap = other.offset() - one.offset();
            if (isSmall(gap) && isSmall(one.stride())) {
                return solve(
                        gap,
                        one.stride(),
                        first.accessedType().bytes(),
                        second.accessedType().bytes());
            }
        }
        boolean apart = loop.isInnermost()
                ? !aliasing.mayOverlapInLoop(first, second)
                : !aliasing.mayEverOverlap(first, second);
        return apart ? Distances.NONE : Distances.UNKNOWN;
    }

    /** The second access starts gap + d * stride bytes after the first, and overlaps if that is within their sizes. */
    private static Distances solve(long gap, long stride, int firstSize, int secondSize) {
        long low = 1 - secondSize - gap;
        long high = firstSize - 1 - gap;
        if (stride == 0) {
            return low <= 0 && high >= 0 ? Distances.UNKNOWN : Distances.NONE;
        }
        long least = -Math.floorDiv(-(stride > 0 ? low : high), stride);
        long most = Math.floorDiv(stride > 0 ? high : low, stride);
        return least > most ? Distances.NONE : new Distances(least, most);
    }

    private static boolean isSmall(long bytes) {
        return bytes > -MAX_SPAN / 2 && bytes < MAX_SPAN / 2;
    }
}
