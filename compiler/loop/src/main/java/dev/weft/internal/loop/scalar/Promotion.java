package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.SsaUpdater;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Tidy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Keeps a place in memory in a register while a loop runs: one load before it, and one store at each exit.
 *
 * <p>The loop must reach the place only by loads and stores of one type through one invariant address. And it must be
 * sure to store there, unless the place is private, or another thread could see a store that the program never made.
 */
public final class Promotion {
    private static final int MAX_ACCESSES = 200;
    private static final int MAX_EXITS = 8;

    private Promotion() {}

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.loops()) {
            List<Value> accesses = new ArrayList<>(loop.instructions().stream()
                    .filter(value -> value.readsMemory() || value.writesMemory())
                    .toList());
            if (accesses.size() > MAX_ACCESSES || !hasOwnExits(loop)) {
                continue;
            }
            Set<Value> certain = InvariantMotion.certainlyReached(nest, loop);
            for (Value store : List.copyOf(accesses)) {
                if (store.isPlaced()
                        && store.is(Op.STORE)
                        && !loop.contains(store.operand(0))
                        && isSafe(store, certain, nest.aliasing())
                        && staysLast(store, accesses, certain, nest.aliasing())
                        && promote(store, accesses, loop, nest.aliasing())) {
                    context.applied(store.position(), "kept in a register throughout the loop");
                    changed = true;
                }
            }
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private static boolean hasOwnExits(Loop loop) {
        List<Block> exits = loop.exits();
        return !exits.isEmpty()
                && exits.size() <= MAX_EXITS
                && exits.stream().allMatch(exit -> exit.predecessors().stream().allMatch(loop::contains));
    }

    private static boolean isSafe(Value store, Set<Value> certain, Aliasing aliasing) {
        Value address = store.operand(0);
        return certain.contains(store)
                || (aliasing.isPrivate(address)
                        && aliasing.isDereferenceable(
                                address, store.accessedType().bytes()));
    }

    /**
     * A store may change the type of allocated memory, so types do not show that two stores can change places. The last
     * store to the place must already follow every other that only types keep apart from it.
     */
    private static boolean staysLast(Value store, List<Value> accesses, Set<Value> certain, Aliasing aliasing) {
        Location untyped = Location.of(store).untyped();
        boolean last = true;
        for (Value other : accesses) {
            if (other.is(Op.STORE) && other.operand(0) == store.operand(0)) {
                last |= certain.contains(other);
            } else if (aliasing.mayModify(other, untyped)) {
                last = false;
            }
        }
        return last;
    }

    private static boolean promote(Value store, List<Value> accesses, Loop loop, Aliasing aliasing) {
        Value address = store.operand(0);
        Type type = store.accessedType();
        List<Value> own = accesses.stream()
                .filter(other -> other.isPlainAccess() && other.operand(0) == address && other.accessedType() == type)
                .toList();
        Access access = own.stream()
                .map(Value::access)
                .reduce(store.access(), Access::common)
                .inRegion(0);
        Location place = Location.at(address, type.bytes(), access);
        if (!own.contains(store)
                || accesses.stream()
                        .anyMatch(other -> !own.contains(other)
                                && (aliasing.mayModify(other, place) || aliasing.mayRead(other, place)))) {
            return false;
        }
        accesses.removeAll(own);
        SsaUpdater updater = new SsaUpdater(type, address.name());
        updater.define(
                LoopNest.preheader(loop),
                LoopNest.before(loop).at(store.position()).load(type, address, access));
        // What each store writes is pinned behind a copy, since it may be one of the loads that are about to go.
        Map<Value, Value> copies = new LinkedHashMap<>();
        for (Value other : own) {
            if (other.is(Op.STORE)) {
                copies.put(other, Builder.before(other).emit(Op.BITCAST, type, other.operand(1)));
                updater.define(other.block(), copies.get(other));
            }
        }
        Map<Block, Value> latest = new HashMap<>();
        for (Value other : own) {
            Value stored = copies.get(other);
            if (stored != null) {
                latest.put(other.block(), stored);
                other.remove();
            } else {
                other.replaceWith(latest.computeIfAbsent(other.block(), updater::atStart));
            }
        }
        for (Block exit : loop.exits()) {
            Value result = updater.atStart(exit);
            Builder.before(exit.afterPhis()).at(store.position()).store(address, result, access);
        }
        copies.values().forEach(copy -> copy.replaceWith(copy.operand(0)));
        return true;
    }
}
