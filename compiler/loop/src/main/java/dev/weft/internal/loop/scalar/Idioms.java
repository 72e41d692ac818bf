package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Induction;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.ir.analysis.TripCount;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.loop.form.LoopCopies;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Tidy;
import dev.weft.v1.PassMode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Replaces a loop that does the work of a library function by that function: a fill by {@code memset}, a copy by
 * {@code memcpy} or {@code memmove}, and a search for a zero byte by {@code strlen}. The library picks the widest
 * instructions that the running machine has.
 *
 * <p>The loop must be one block that does nothing else, but for counting. It stays if the user has forced a pass that
 * would reshape it, or if it moves an unknown part of an object so small that the call would cost more than the trips.
 */
public final class Idioms {
    private static final int MAX_SIZE = 32;
    private static final int SMALL_OBJECT = 256;
    private static final List<String> RESHAPING_PASSES =
            List.of("tree-vectorize", "unroll-loops", "prefetch-loop-arrays", "streaming-stores", "modulo-sched");

    /**
     * A store that sweeps an area, and where it takes its bytes from: a load that sweeps another, or null for a fill.
     */
    private record Transfer(
            Value store, Evolution target, @Nullable Evolution source, boolean overlaps) {
        String function() {
            return source == null ? "memset" : overlaps ? "memmove" : "memcpy";
        }
    }

    private final LoopNest nest;
    private final Loop loop;
    private final PassContext context;
    private final Induction induction = new Induction();
    private final List<Value> accesses;

    private Idioms(LoopNest nest, Loop loop, PassContext context) {
        this.nest = nest;
        this.loop = loop;
        this.context = context;
        accesses = loop.instructions().stream().filter(Value::isPlainAccess).toList();
    }

    public static void run(Function function, PassContext context) {
        boolean reshaped = RESHAPING_PASSES.stream()
                .anyMatch(pass -> context.setting(pass).getMode() == PassMode.PASS_MODE_FORCED);
        if (function.has(Function.Attribute.NO_LIBRARY) || (reshaped && !context.isForced())) {
            return;
        }
        LoopNest nest = LoopNest.of(function);
        boolean changed = false;
        for (Loop loop : nest.innermost()) {
            if (loop.blocks().size() == 1
                    && loop.size() <= MAX_SIZE
                    && loop.exits().size() == 1) {
                changed |= new Idioms(nest, loop, context).replace();
            }
        }
        if (changed) {
            Tidy.run(function, context);
        }
    }

    private boolean replace() {
        if (accesses.isEmpty() || !loop.instructions().stream().allMatch(this::isAccountedFor)) {
            return false;
        }
        Polynomial trips = accesses.size() == 1 && accesses.get(0).is(Op.LOAD) ? measureString() : transfer();
        if (trips == null) {
            return false;
        }
        Builder before = LoopNest.before(loop);
        for (Value value : loop.instructions()) {
            if (LoopCopies.escapes(value, loop)) {
                Evolution evolution = Objects.requireNonNull(induction.evolution(value, loop));
                Value last = evolution.at(trips.plus(-1)).emit(before, value.type());
                Arrays.stream(value.users())
                        .filter(user -> !loop.contains(user))
                        .forEach(user -> user.replaceOperand(value, last));
            }
        }
        loop.header().jumpOnlyTo(loop.exits().get(0));
        return true;
    }

    /** Whether an instruction can go once the accesses are made and the counters' last values are computed. */
    private boolean isAccountedFor(Value value) {
        boolean simple = value.is(Op.PHI) || value.is(Op.BRANCH) || value.isSpeculatable() || value.isPlainAccess();
        return simple && (!LoopCopies.escapes(value, loop) || induction.evolution(value, loop) != null);
    }

    /** Calls {@code strlen} if the loop ends at the first zero byte, and gives the trips; or else null. */
    private @Nullable Polynomial measureString() {
        Value load = accesses.get(0);
        Value test = loop.header().terminator().operand(0);
        Predicate goesOn = loop.header().successor(0) == loop.header() ? Predicate.NE : Predicate.EQ;
        Evolution address = sweep(load);
        if (address == null
                || address.stride() != 1
                || test.detail() != goesOn
                || test.operand(0) != load
                || !test.operand(1).isConstant(0)
                || isInSmallObject(load)) {
            return null;
        }
        Builder before = LoopNest.before(loop);
        Value length = call(before, "strlen", Type.I64, address.start().emit(before, Type.PTR));
        context.applied(loop.position(), "replaced by strlen");
        return Polynomial.of(length.set(Flag.READS_ONLY)).plus(1);
    }

    /** Makes all the loop's stores at once if they allow it, and gives the trips; or else null. */
    private @Nullable Polynomial transfer() {
        TripCount count = TripCount.of(loop, induction, nest.dominators());
        List<Value> stores =
                accesses.stream().filter(access -> access.is(Op.STORE)).toList();
        List<Transfer> transfers = new ArrayList<>();
        for (Value store : stores) {
            Transfer transfer = count == null ? null : transferOf(store, count);
            if (transfer == null) {
                return null;
            }
            transfers.add(transfer);
        }
        if (count == null || transfers.isEmpty()) {
            return null;
        }
        Builder before = LoopNest.before(loop);
        Polynomial trips = count.travel(Polynomial.of(1), before);
        for (Transfer transfer : transfers) {
            emit(transfer, trips, before);
            transfer.store().remove();
            context.applied(loop.position(), "replaced by " + transfer.function());
        }
        return trips;
    }

    private @Nullable Transfer transferOf(Value store, TripCount count) {
        Evolution target = sweep(store);
        Value stored = store.operand(1);
        if (target == null
                || (count.constant().isEmpty() && isInSmallObject(store))
                || accesses.stream()
                        .anyMatch(other -> other != store
                                && other != stored
                                && nest.aliasing().mayEverOverlap(store, other))) {
            return null;
        }
        if (!loop.contains(stored)) {
            return repeatsOneByte(stored) ? new Transfer(store, target, null, false) : null;
        }
        Evolution source = stored.is(Op.LOAD) ? sweep(stored) : null;
        if (source == null || source.stride() != target.stride()) {
            return null;
        }
        if (!nest.aliasing().mayEverOverlap(store, stored)) {
            return new Transfer(store, target, source, false);
        }
        // The loop must read each byte before it overwrites it, as memmove appears to; and no other store may want it.
        boolean readsAhead = source.stream().equals(target.stream())
                && Long.signum(source.offset() - target.offset()) == Long.signum(source.stride());
        return readsAhead && stored.hasOneUse() && !isInSmallObject(store)
                ? new Transfer(store, target, source, true)
                : null;
    }

    /** How the address of an access evolves, if each trip's bytes adjoin those of the trip before; or else null. */
    private @Nullable Evolution sweep(Value access) {
        Evolution address = induction.evolution(access.operand(0), loop);
        Type type = access.accessedType();
        return address != null
                        && address.hasConstantStep()
                        && type.hasConstants()
                        && Math.abs(address.stride()) == type.bytes()
                ? address
                : null;
    }

    private boolean isInSmallObject(Value access) {
        long size = nest.aliasing().objectSize(Location.of(access).base());
        return size > 0 && size <= SMALL_OBJECT && !context.isForced();
    }

    private static boolean repeatsOneByte(Value value) {
        long repeated = (value.immediate() & 0xff) * 0x0101010101010101L;
        return value.type() == Type.I8 || (value.isConstant() && value.type().wrap(repeated) == value.immediate());
    }

    private static void emit(Transfer transfer, Polynomial trips, Builder builder) {
        Value stored = transfer.store().operand(1);
        Value bytes = trips.times(stored.type().bytes()).emit(builder, Type.I64);
        Value target = lowest(transfer.target(), trips, builder);
        Evolution source = transfer.source();
        int alignment = transfer.store().access().alignment();
        if (source == null) {
            Value octet = stored.isConstant() ? builder.constant(Type.I8, stored.immediate()) : stored;
            builder.emit(Op.MEMSET, Type.VOID, target, octet, bytes).setDetail(Access.aligned(alignment));
        } else if (transfer.overlaps()) {
            call(builder, "memmove", Type.VOID, target, lowest(source, trips, builder), bytes);
        } else {
            builder.emit(Op.MEMCPY, Type.VOID, target, lowest(source, trips, builder), bytes)
                    .setDetail(
                            Access.aligned(Math.min(alignment, stored.access().alignment())));
        }
    }

    private static Value lowest(Evolution address, Polynomial trips, Builder builder) {
        return address.at(address.stride() > 0 ? Polynomial.ZERO : trips.plus(-1))
                .emit(builder, Type.PTR);
    }

    private static Value call(Builder builder, String name, Type result, Value... arguments) {
        Signature signature =
                Signature.of(result, Arrays.stream(arguments).map(Value::type).toArray(Type[]::new));
        return builder.call(builder.function().address(Symbol.externalFunction(name)), signature, List.of(arguments))
                .set(Flag.BUILTIN);
    }
}
