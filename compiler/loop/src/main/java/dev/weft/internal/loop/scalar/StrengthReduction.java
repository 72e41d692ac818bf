package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Induction;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.ir.analysis.TripCount;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.DeadCode;
import dev.weft.internal.loop.form.LoopNest;
import dev.weft.internal.loop.form.Machine;
import dev.weft.internal.loop.form.Tidy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the induction variables of each innermost loop, and writes its addresses and its closing test in them.
 *
 * <p>Addresses a fixed distance apart form a stream, and share a base. A variable that the body needs for more than
 * addresses is there anyway, so streams use it if they can: a pointer as their base, an integer as their index where
 * addresses have one. The other streams share one new index if there are several, or else each gets a pointer. A
 * counter that is then left only with the closing test is dropped, and the test watches one of the others.
 *
 * <p>A large loop or one with calls is short of registers, so there only a stream that saves a multiplication changes.
 */
public final class StrengthReduction {
    private static final int SMALL_LOOP = 400;
    private static final int MAX_BRANCHY_LOOP = 48;
    private static final long MAX_OFFSET = 1 << 11;

    /** Over more trips than any program makes, a step up to this size cannot wrap round to the end that is watched. */
    private static final long MAX_WATCHED_STEP = 1 << 20;

    /** An induction variable: its phi, what that holds on the next trip, and how it evolves. */
    private record Counter(Value phi, Value next, Evolution evolution) {}

    /** Accesses whose addresses are small constants from that of the first, which evolves as the base says. */
    private record AddressStream(Evolution base, Map<Value, Long> offsets) {}

    private final LoopNest nest;
    private final Loop loop;
    private final Machine machine;
    private final Induction induction = new Induction();
    private final List<AddressStream> streams = new ArrayList<>();
    private final List<Counter> counters = new ArrayList<>();

    private StrengthReduction(LoopNest nest, Loop loop, Machine machine) {
        this.nest = nest;
        this.loop = loop;
        this.machine = machine;
    }

    public static void run(Function function, PassContext context) {
        LoopNest nest = LoopNest.of(function);
        Machine machine = new Machine(context);
        nest.innermost().forEach(loop -> new StrengthReduction(nest, loop, machine).reduce());
        DeadCode.remove(function);
        Tidy.run(function, context);
    }

    private void reduce() {
        List<Value> body = loop.instructions();
        TripCount trips = TripCount.of(loop, induction, nest.dominators());
        body.forEach(this::collect);
        if (body.size() > (loop.blocks().size() == 1 ? SMALL_LOOP : MAX_BRANCHY_LOOP)
                || body.stream().anyMatch(value -> value.is(Op.CALL))) {
            streams.removeIf(stream -> isScale(stream.base().step(), 1)
                    || stream.offsets().keySet().stream().noneMatch(access -> nest.runsEveryTrip(access, loop)));
        }
        streams.subList(Math.min(streams.size(), machine.registers().general() - 3), streams.size())
                .clear();
        if (streams.isEmpty()) {
            return;
        }
        boolean replacesTest = trips != null
                && trips.test().hasOneUse()
                && (trips.bits() < Long.SIZE || loop.exitingBlocks().size() == 1);
        Value test = replacesTest && trips != null ? trips.test() : null;
        for (Value phi : loop.header().phis()) {
            Evolution evolution = phi.type().bits() == Long.SIZE ? induction.evolution(phi, loop) : null;
            if (evolution != null && isNeeded(phi, test)) {
                counters.add(new Counter(phi, phi.incoming(LoopNest.latch(loop)), evolution));
            }
        }
        boolean testKeepsCounter = test != null
                && loop.header().phis().stream().anyMatch(phi -> !isNeeded(phi, test) && isNeeded(phi, null));
        streams.forEach(this::rewrite);
        if (trips != null && testKeepsCounter) {
            replaceTest(trips);
        }
    }

    private void collect(Value access) {
        boolean addresses = access.is(Op.LOAD)
                || access.is(Op.STORE)
                || access.is(Op.PREFETCH)
                || access.is(Op.MASKED_LOAD)
                || access.is(Op.MASKED_STORE);
        Evolution address = addresses ? induction.evolution(access.operand(0), loop) : null;
        if (address == null || address.isInvariant()) {
            return;
        }
        long reach = machine.hasScaledIndexes() ? 1 << 30 : MAX_OFFSET;
        AddressStream found = streams.stream()
                .filter(stream -> stream.base().stream().equals(address.stream()))
                .filter(stream -> address.offset() - stream.base().offset() > -reach
                        && address.offset() - stream.base().offset() < reach)
                .findFirst()
                .orElseGet(() -> new AddressStream(address, new LinkedHashMap<>()));
        if (found.offsets().isEmpty()) {
            streams.add(found);
        }
        found.offsets().put(access, address.offset() - found.base().offset());
    }

    /** Whether a phi would still be used once the streams' addresses and a test no longer depend on it. */
    private boolean isNeeded(Value phi, @Nullable Value test) {
        List<Value> derived = new ArrayList<>(List.of(phi));
        Set<Value> seen = new HashSet<>(derived);
        for (int i = 0; i < derived.size(); i++) {
            Value value = derived.get(i);
            for (Value user : value.users()) {
                boolean rewritten =
                        streams.stream().anyMatch(stream -> stream.offsets().containsKey(user))
                                && !(user.is(Op.STORE) && user.operand(1) == value);
                if (user == test || user == phi || rewritten) {
                    continue;
                }
                if (!loop.contains(user) || !user.op().isComputation()) {
                    return true;
                }
                if (seen.add(user)) {
                    derived.add(user);
                }
            }
        }
        return false;
    }

    private void rewrite(AddressStream stream) {
        Evolution base = stream.base();
        Counter counter = counters.stream()
                .filter(known -> serves(known, base))
                .findFirst()
                .orElseGet(() -> newCounter(base));
        Value origin = counter.phi();
        long scale = 0;
        long shift = base.offset() - counter.evolution().offset();
        if (origin.type() != Type.PTR) {
            scale = base.stride() / counter.evolution().stride();
            Polynomial start = base.start().minus(counter.evolution().start().times(scale));
            origin = start.withoutConstant().emit(LoopNest.before(loop), Type.PTR);
            shift = start.constant();
        }
        for (Map.Entry<Value, Long> entry : stream.offsets().entrySet()) {
            Builder builder = Builder.before(entry.getKey());
            Value address = scale == 0
                    ? origin
                    : builder.binary(Op.PTRADD, origin, builder.binary(Op.MUL, counter.phi(), scale));
            entry.getKey().setOperand(0, builder.offset(address, shift + entry.getValue()));
        }
    }

    private boolean serves(Counter counter, Evolution base) {
        Evolution evolution = counter.evolution();
        if (counter.phi().type() == Type.PTR) {
            return evolution.stream().equals(base.stream())
                    && Math.abs(base.offset() - evolution.offset()) < MAX_OFFSET / 8;
        }
        return machine.hasScaledIndexes()
                && evolution.hasConstantStep()
                && isScale(base.step(), evolution.stride())
                && Long.signum(base.stride()) == Long.signum(evolution.stride());
    }

    private static boolean isScale(Polynomial step, long unit) {
        long ratio =
                step.isConstant() && unit != 0 && step.constant() % unit == 0 ? Math.abs(step.constant() / unit) : 0;
        return ratio == 1 || ratio == 2 || ratio == 4 || ratio == 8;
    }

    /** Makes an index if this stream can share it with another, and a pointer if not. */
    private Counter newCounter(Evolution base) {
        List<Long> related = streams.stream()
                .map(AddressStream::base)
                .filter(other -> base.hasConstantStep()
                        && other.hasConstantStep()
                        && Long.signum(other.stride()) == Long.signum(base.stride()))
                .filter(other -> counters.stream().noneMatch(known -> serves(known, other)))
                .filter(other -> isScale(base.step(), other.stride()) || isScale(other.step(), base.stride()))
                .map(Evolution::stride)
                .toList();
        boolean index = machine.hasScaledIndexes() && related.size() > 1;
        Evolution evolution = index
                ? new Evolution(
                        Polynomial.ZERO, Polynomial.of(Collections.min(related, Comparator.comparingLong(Math::abs))))
                : base;
        Type type = index ? Type.I64 : Type.PTR;
        Builder before = LoopNest.before(loop);
        Block latch = LoopNest.latch(loop);
        Value start = evolution.start().emit(before, type);
        Value phi = loop.header().addPhi(type);
        Value next = Builder.before(closingCode(latch))
                .binary(index ? Op.ADD : Op.PTRADD, phi, evolution.step().emit(before, Type.I64));
        next.setFlags(index ? Flag.NSW.mask() : 0);
        loop.header().predecessors().forEach(source -> phi.addOperand(source == latch ? next : start));
        counters.add(new Counter(phi, next, evolution));
        return counters.get(counters.size() - 1);
    }

    /** The latch's branch, or the comparison directly before it. */
    private static Value closingCode(Block latch) {
        Value previous = latch.terminator().previous();
        return previous != null && previous.is(Op.ICMP) ? previous : latch.terminator();
    }

    private void replaceTest(TripCount trips) {
        Counter watched = counters.stream()
                .filter(counter -> counter.evolution().hasConstantStep()
                        && counter.evolution().stride() != 0)
                .filter(counter -> counter.evolution().stride() >= -MAX_WATCHED_STEP
                        && counter.evolution().stride() <= MAX_WATCHED_STEP)
                .findFirst()
                .orElse(null);
        if (watched == null) {
            return;
        }
        Builder before = LoopNest.before(loop);
        Block latch = LoopNest.latch(loop);
        Value end = watched.evolution()
                .start()
                .plus(trips.travel(watched.evolution().step(), before))
                .emit(before, watched.phi().type());
        Predicate holds = latch.successor(0) == loop.header() ? Predicate.NE : Predicate.EQ;
        latch.terminator().setOperand(0, Builder.before(latch.terminator()).compare(holds, watched.next(), end));
    }
}
