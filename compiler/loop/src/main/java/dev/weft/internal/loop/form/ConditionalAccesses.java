package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Polynomial;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The loads and stores that some trips of a loop skip. A load is <em>safe</em> if its bytes exist in every trip: they
 * lie within an object, or the trip is sure to touch them. The other accesses need a mask if every block is to run.
 */
public final class ConditionalAccesses {
    private final CountedLoop counted;
    private final List<Value> body;
    private final Set<Value> safe = new LinkedHashSet<>();
    private final Set<Value> masked = new LinkedHashSet<>();

    public ConditionalAccesses(CountedLoop counted) {
        this.counted = counted;
        body = counted.loop().instructions();
        for (Value value : body) {
            if (value.isPlainAccess() && !counted.nest().runsEveryTrip(value, counted.loop())) {
                (value.is(Op.LOAD) && cannotFault(value) ? safe : masked).add(value);
            }
        }
    }

    public Set<Value> safe() {
        return safe;
    }

    public Set<Value> masked() {
        return masked;
    }

    private boolean cannotFault(Value load) {
        Aliasing aliasing = counted.nest().aliasing();
        int bytes = load.type().bytes();
        Evolution address = counted.evolution(load.operand(0));
        if (address == null) {
            return aliasing.isDereferenceable(load.operand(0), bytes);
        }
        return staysInObject(address, bytes)
                || body.stream()
                        .anyMatch(other -> other.isPlainAccess()
                                && counted.nest().runsEveryTrip(other, counted.loop())
                                && other.accessedType().bytes() >= bytes
                                && address.equals(counted.evolution(other.operand(0))));
    }

    private boolean staysInObject(Evolution address, int bytes) {
        long trips = address.isInvariant() ? 1 : counted.trips().constant().orElse(0);
        List<Polynomial.Term> terms = address.start().terms();
        if (!address.hasConstantStep()
                || !Stream.of(trips, address.stride(), address.offset()).allMatch(number -> number == number.intValue())
                || trips <= 0
                || terms.size() != 1) {
            return false;
        }
        Value base = terms.get(0).factors().get(0).value();
        long last = address.offset() + (trips - 1) * address.stride();
        return base.type() == Type.PTR
                && address.start().withoutConstant().equals(Polynomial.of(base))
                && Math.min(address.offset(), last) >= 0
                && counted.nest().aliasing().isDereferenceable(base, Math.max(address.offset(), last) + bytes);
    }
}
