package dev.weft.internal.loop.prefetch;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopNest;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Which of a loop's values can be computed for a later trip, and the code that does so. Their loads are real, and must
 * be ones that the loop is sure to make itself: each runs on every trip, or behind a guard that is computed ahead too.
 *
 * <p>Some values come out as mere guesses: what is loaded from memory that the loop writes, or behind a guard, and what
 * an inner loop starts with. A guess may give the address of a prefetch, but never that of another load.
 */
final class LookAhead {
    private final CountedLoop counted;
    private final Loop loop;
    private final List<Value> stores;

    /** For each value that can be computed ahead, how many loads lie on its longest chain. */
    private final Map<Value, Integer> levels = new HashMap<>();

    private final Set<Value> guesses = new HashSet<>();
    private final Set<Value> moving = new HashSet<>();

    // These are found before the loop changes, since it then starts where the leading loop stopped.

    private final Map<Value, Evolution> linear = new HashMap<>();
    private final Map<Value, Value> innerStarts = new HashMap<>();
    private final Map<Value, Guard> guards = new HashMap<>();

    /** An access is made when a condition has this outcome. */
    private record Guard(Value condition, boolean outcome) {}

    LookAhead(CountedLoop counted) {
        this.counted = counted;
        loop = counted.loop();
        stores = loop.instructions().stream().filter(Value::writesMemory).toList();
        for (Loop inner : loop.children()) {
            inner.header().phis().forEach(phi -> innerStarts.put(phi, phi.incoming(LoopNest.preheader(inner))));
        }
        loop.instructions().forEach(this::visit);
    }

    /** How many loads lie before an access's address, or -1 if that cannot be computed ahead. */
    int level(Value access) {
        return levels.getOrDefault(access.operand(0), -1);
    }

    /** Whether a value that is computed for a later trip may differ from this trip's. */
    boolean moves(Value value) {
        return moving.contains(value);
    }

    /** Whether it can be known ahead which trips make an access. */
    boolean isPredictable(Value access) {
        return counted.nest().runsEveryTrip(access, loop) || guards.containsKey(access);
    }

    /** What the loop computes an access's address from, linear values apart. */
    Set<Value> sources(Value access) {
        Set<Value> found = new HashSet<>();
        Deque<Value> pending = new ArrayDeque<>(List.of(access.operand(0)));
        while (!pending.isEmpty()) {
            Value value = pending.pop();
            if (loop.contains(value) && !linear.containsKey(value) && found.add(value)) {
                pending.addAll(inputs(value));
            }
        }
        return found;
    }

    /** Computes the address of an access in a later trip: one in the frame, if that trip will not make it. */
    Value address(Value access, Polynomial trip, Builder builder) {
        return address(access, trip, builder, new HashMap<>());
    }

    private List<Value> inputs(Value value) {
        Value start = innerStarts.get(value);
        return start == null ? List.of(value.operands()) : List.of(start);
    }

    private boolean isKnown(Value value) {
        return !loop.contains(value) || levels.containsKey(value);
    }

    private void visit(Value value) {
        Evolution evolution = counted.evolution(value);
        if (evolution != null) {
            linear.put(value, evolution);
            levels.put(value, 0);
            if (!evolution.isInvariant()) {
                moving.add(value);
            }
            return;
        } else if (value.isPlainAccess()) {
            findGuard(value);
        }
        List<Value> inputs = inputs(value);
        boolean guessed = inputs.stream().anyMatch(guesses::contains);
        if (!inputs.stream().allMatch(this::isKnown) || !mayRepeat(value, guessed)) {
            return;
        }
        int below = inputs.stream()
                .mapToInt(input -> levels.getOrDefault(input, 0))
                .max()
                .orElse(0);
        levels.put(value, below + (value.is(Op.LOAD) ? 1 : 0));
        if (inputs.stream().anyMatch(this::moves)) {
            moving.add(value);
        }
        if (guessed || innerStarts.containsKey(value) || guards.containsKey(value) || isWritten(value)) {
            guesses.add(value);
        }
    }

    private boolean mayRepeat(Value value, boolean guessed) {
        if (value.is(Op.LOAD)) {
            return value.isPlainAccess() && !guessed && isPredictable(value);
        } else if (value.isSpeculatable() || innerStarts.containsKey(value)) {
            return true;
        }
        // A signed division can trap on its dividend too.
        return value.op().isDivision()
                && counted.nest().runsEveryTrip(value, loop)
                && !guesses.contains(value.operand(1))
                && (!guessed || value.is(Op.UREM) || value.is(Op.UDIV));
    }

    private boolean isWritten(Value value) {
        return value.is(Op.LOAD)
                && stores.stream().anyMatch(store -> counted.nest().aliasing().mayEverOverlap(store, value));
    }

    private void findGuard(Value access) {
        Block block = access.block();
        Value branch = block.predecessors().get(0).terminator();
        if (block.predecessors().size() == 1
                && branch.is(Op.BRANCH)
                && !counted.nest().runsEveryTrip(access, loop)
                && counted.nest().runsEveryTrip(branch, loop)) {
            Value condition = branch.operand(0);
            if (isKnown(condition) && !guesses.contains(condition) && levels.getOrDefault(condition, 0) <= 1) {
                guards.put(access, new Guard(condition, branch.block().successor(0) == block));
            }
        }
    }

    private Value address(Value access, Polynomial trip, Builder builder, Map<Value, Value> made) {
        Value address = ahead(access.operand(0), trip, builder, made);
        Guard guard = guards.get(access);
        if (guard == null) {
            return address;
        }
        Value holds = ahead(guard.condition(), trip, builder, made);
        Value harmless = builder.function()
                .newSlot(access.accessedType().bytes(), access.access().alignment());
        return guard.outcome() ? builder.select(holds, address, harmless) : builder.select(holds, harmless, address);
    }

    private Value ahead(Value value, Polynomial trip, Builder builder, Map<Value, Value> made) {
        Value known = levels.containsKey(value) ? made.get(value) : value;
        if (known == null) {
            Evolution evolution = linear.get(value);
            Value start = innerStarts.get(value);
            if (evolution != null) {
                known = evolution.at(trip).emit(builder, value.type());
            } else if (start != null) {
                known = ahead(start, trip, builder, made);
            } else if (value.is(Op.LOAD)) {
                known = builder.load(value.type(), address(value, trip, builder, made), value.access());
            } else {
                Value[] operands = Arrays.stream(value.operands())
                        .map(operand -> ahead(operand, trip, builder, made))
                        .toArray(Value[]::new);
                known = builder.emit(value.op(), value.type(), operands)
                        .setDetail(value.detail())
                        .setImmediate(value.immediate());
            }
            made.put(value, known);
        }
        return known;
    }
}
