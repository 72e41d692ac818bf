package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dependences;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Induction;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.LoopNest;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Hands a stored value to the next trip in a register, where that trip would load it again, as in
 * {@code a[i] = a[i - 1] + b[i]}. The way through memory would otherwise lie on the loop's critical recurrence.
 */
public final class CarriedStores {
    private static final int MAX_SIZE = 200;

    private CarriedStores() {}

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        for (Loop loop : nest.innermost()) {
            List<Value> writers =
                    loop.instructions().stream().filter(Value::writesMemory).toList();
            if (writers.isEmpty() || loop.size() > MAX_SIZE) {
                continue;
            }
            Dependences dependences = new Dependences(loop, new Induction(), nest.aliasing());
            Set<Value> certain = InvariantMotion.certainlyReached(nest, loop);
            for (Value load : loop.instructions()) {
                Evolution address = load.is(Op.LOAD) && certain.contains(load) ? dependences.address(load) : null;
                Value store = address == null ? null : source(load, address, writers, dependences);
                if (address != null && store != null && nest.runsEveryTrip(store, loop)) {
                    context.applied(load.position(), "takes what the trip before stored from a register");
                    carry(load, address, store, loop);
                }
            }
        }
    }

    /**
     * The store that wrote exactly the load's bytes one trip before, if nothing else writes them in that trip or this.
     */
    private static @Nullable Value source(Value load, Evolution address, List<Value> writers, Dependences dependences) {
        List<Value> recent = writers.stream()
                .filter(writer -> !writer.isPlainAccess()
                        || dependences.distances(writer, load).meets(0, 1))
                .toList();
        Value store = recent.size() == 1 ? recent.get(0) : null;
        boolean exact = store != null
                && store.accessedType() == load.type()
                && new Evolution(address.start().plus(address.step()), address.step())
                        .equals(dependences.address(store))
                && !dependences.distances(store, load).contains(0);
        return exact ? store : null;
    }

    private static void carry(Value load, Evolution address, Value store, Loop loop) {
        Builder before = LoopNest.before(loop).at(load.position());
        Value first = before.load(
                load.type(),
                address.start().emit(before, Type.PTR),
                load.access().inRegion(0));
        Value phi = loop.header().addPhi(load.type());
        loop.header()
                .predecessors()
                .forEach(source -> phi.addOperand(loop.contains(source) ? store.operand(1) : first));
        load.replaceWith(phi);
    }
}
