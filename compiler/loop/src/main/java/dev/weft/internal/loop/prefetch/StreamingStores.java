package dev.weft.internal.loop.prefetch;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Dependences;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Tidy;
import dev.weft.v1.Architecture;
import dev.weft.v1.PassMode;
import java.util.List;

/**
 * Stores past the caches when a vector loop fills more memory than they hold: the lines are then not read first, and
 * evict nothing. The stores must cover their stream without gaps, and nothing else in the loop may touch it.
 *
 * <p>Such stores need aligned addresses and are weakly ordered. So they run in a {@link LeadingLoop} that checks the
 * length and the alignment, in pieces no larger than malloc aligns to, and a fence follows it. Only x86-64 has them.
 */
public final class StreamingStores {
    private static final int PIECE = 16;

    private StreamingStores() {}

    public static void run(Function function, PassContext context) {
        if (!new Machine(context).is(Architecture.ARCHITECTURE_X86_64)
                || context.setting("prefetch-loop-arrays").getMode() == PassMode.PASS_MODE_OFF) {
            return;
        }
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            CountedLoop counted = loop.blocks().size() == 1 ? nest.counted(loop) : null;
            changed |= counted != null && !counted.isShort() && stream(counted, context);
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private static boolean stream(CountedLoop counted, PassContext context) {
        List<Value> accesses = counted.loop().instructions().stream()
                .filter(value -> value.readsMemory() || value.writesMemory())
                .toList();
        List<Value> stores = accesses.stream().filter(Value::writesMemory).toList();
        Dependences dependences = counted.dependences();
        Evolution first = stores.isEmpty() ? null : dependences.address(stores.get(0));
        if (first == null || !fills(stores, first, dependences)) {
            return false;
        }
        for (Value access : accesses) {
            if (!stores.contains(access)
                    && (!access.isPlainAccess()
                            || stores.stream()
                                    .anyMatch(store -> !dependences
                                            .distances(store, access)
                                            .isEmpty()))) {
                context.missed(
                        counted.loop().position(), "stores go through the caches: the loop may read what it stores");
                return false;
            }
        }
        long leastTrips = context.isForced() ? 0 : Caches.of(context.profile()).last() / first.stride();
        if (counted.hasFewerTripsThan(leastTrips)) {
            context.missed(counted.loop().position(), "stores go through the caches: they fill less than those hold");
            return false;
        }
        context.applied(
                counted.loop().position(),
                "stores bypass the caches when they fill " + leastTrips * first.stride() / 1024 + " KiB or more");
        LeadingLoop leading = new LeadingLoop(counted, 1, 0, leastTrips);
        leading.expectOriginal();
        Builder setup = leading.setup();
        leading.require(setup.compare(
                Predicate.EQ,
                setup.binary(Op.AND, first.start().emit(setup, Type.I64), PIECE - 1),
                setup.constant(Type.I64, 0)));
        leading.after().emit(Op.FENCE, Type.VOID).setDetail(Access.atomic(1, Access.Ordering.SEQUENTIAL));
        Cloner copy = leading.fillWithCopies().get(0);
        stores.forEach(store -> split(copy.get(store)));
        return true;
    }

    /** Whether the stores are whole pieces that follow each other, in this trip and into the next. */
    private static boolean fills(List<Value> stores, Evolution first, Dependences dependences) {
        long covered = 0;
        for (Value store : stores) {
            Evolution address = dependences.address(store);
            Type type = store.accessedType();
            if (address == null
                    || !type.isVector()
                    || type.bytes() < PIECE
                    || !address.equals(new Evolution(first.start().plus(covered), first.step()))) {
                return false;
            }
            covered += type.bytes();
        }
        return first.step().equals(Polynomial.of(covered));
    }

    private static void split(Value store) {
        Builder builder = Builder.before(store);
        Value vector = store.operand(1);
        int lanes = PIECE / vector.type().element().bytes();
        for (int piece = 0; piece < vector.type().bytes() / PIECE; piece++) {
            int start = piece * lanes;
            Value part = lanes == vector.type().lanes()
                    ? vector
                    : builder.shuffle(vector, vector, lanes, lane -> start + lane);
            builder.store(
                            builder.offset(store.operand(0), (long) piece * PIECE),
                            part,
                            store.access().withAlignment(PIECE))
                    .set(Flag.NON_TEMPORAL);
        }
        store.remove();
    }
}
