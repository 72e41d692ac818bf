package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Reduction;
import dev.weft.v1.CodeOptions;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a loop's values take from the trip before. A phi of the header is an induction variable; a {@link Reduction};
 * <em>carried</em>, the last trip's copy of a value that does not depend on it; or else a true recurrence. The last
 * kind, and all that depends on it, is <em>serial</em>: it is computed one trip after another, from the lanes of
 * whatever else it needs. So a sum whose order must be kept still has its terms computed in vectors.
 */
final class Recurrences {
    private final CountedLoop counted;
    private final List<Value> phis;
    private final Map<Value, Reduction> reductions = new LinkedHashMap<>();
    private final Set<Value> serial = new LinkedHashSet<>();
    private @Nullable Value firstCycle;

    Recurrences(CountedLoop counted, Conditions conditions, CodeOptions options) {
        this.counted = counted;
        phis = counted.loop().header().phis().stream()
                .filter(phi -> counted.evolution(phi) == null)
                .toList();
        for (Value phi : phis) {
            Reduction reduction = Reduction.of(phi, counted.loop(), options);
            if (reduction != null) {
                reductions.put(phi, reduction);
                continue;
            }
            Set<Value> dependents = dependents(phi, conditions);
            if (dependents.contains(phi)) {
                serial.addAll(dependents);
                firstCycle = firstCycle == null ? phi : firstCycle;
            }
        }
        reductions.keySet().removeAll(serial);
    }

    /** The header's phis, but for induction variables. */
    List<Value> phis() {
        return phis;
    }

    Map<Value, Reduction> reductions() {
        return reductions;
    }

    Set<Value> serial() {
        return serial;
    }

    Value next(Value phi) {
        return phi.incoming(LoopNest.latch(counted.loop()));
    }

    /** Why some values are serial, or null if none is. */
    @Nullable
    String cause() {
        if (firstCycle == null) {
            return null;
        }
        CodeOptions loose = CodeOptions.newBuilder().setAssociativeMath(true).build();
        String name = firstCycle.name().isEmpty() ? "a value" : "'" + firstCycle.name() + "'";
        return Reduction.of(firstCycle, counted.loop(), loose) != null
                ? "reordering the reduction of " + name + " would change its rounding; -ffast-math allows that"
                : name + " depends on its own value in the trip before";
    }

    private Set<Value> dependents(Value phi, Conditions conditions) {
        Set<Value> found = new LinkedHashSet<>();
        Deque<Value> pending = new ArrayDeque<>(List.of(phi));
        while (!pending.isEmpty()) {
            Value value = pending.pop();
            for (Value user : value.is(Op.BRANCH) ? conditions.decidedBy(value) : List.of(value.users())) {
                if (counted.loop().contains(user) && counted.evolution(user) == null && found.add(user)) {
                    pending.push(user);
                }
            }
        }
        return found;
    }
}
