package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.loop.form.Machine;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A number of lanes, with what one part would cost. Each number that fits is emitted into a scratch block and priced
 * by the profile, so the cost model sees exactly the code that it decides on.
 *
 * @param size the vector instructions and accesses of a part
 */
record Choice(int lanes, double cycles, int size) {
    private static final int MIN_VECTOR_BITS = 32;

    /** What a load that must wait for stores to reach the cache loses, in cycles. */
    private static final int FORWARDING_STALL = 12;

    /** The cheapest choice of at most so many lanes, or null if none fits. */
    static @Nullable Choice best(VectorPlan plan, long maxLanes) {
        Choice best = null;
        long limit = Math.min(maxLanes, plan.memory().maxLanes());
        for (int lanes = plan.machine().model().vectorBits() / plan.width().bits();
                lanes >= 2 && lanes * plan.leastBits() >= MIN_VECTOR_BITS;
                lanes /= 2) {
            Choice choice = lanes <= limit && plan.allows(lanes) ? price(plan, lanes) : null;
            if (choice != null && (best == null || choice.cyclesPerTrip() < best.cyclesPerTrip())) {
                best = choice;
            }
        }
        return best;
    }

    double cyclesPerTrip() {
        return cycles / lanes;
    }

    private static Choice price(VectorPlan plan, int lanes) {
        Machine machine = plan.machine();
        Function function = plan.counted().nest().function();
        Block setup = function.newBlock();
        Block scratch = function.newBlock();
        VectorBody body = new VectorBody(
                plan,
                lanes,
                1,
                Builder.atEnd(setup),
                scratch.addPhi(Type.I64),
                null,
                phi -> function.undef(phi.type()));
        List<Value> code = body.builder.block().instructions();
        double cycles =
                machine.throughput(code) + machine.counting() + (plan.memory().stallsAt(lanes) ? FORWARDING_STALL : 0);
        if (!plan.recurrences().serial().isEmpty()) {
            cycles = Math.max(
                    cycles, (double) lanes * machine.recurrence(plan.counted().loop()));
        }
        int size = (int) code.stream()
                .filter(value -> value.type().isVector() || value.detail() instanceof Access)
                .count();
        // Lanes that are only gathered and stored again are better stored one by one.
        boolean computes = code.stream()
                .anyMatch(value -> value.type().isVector() && value.op().isComputation() && !value.is(Op.VECTOR));
        cycles *= computes || code.stream().noneMatch(value -> value.is(Op.VECTOR)) ? 1 : 2;
        Stream.of(scratch, setup).forEach(block -> block.forEach(Value::remove));
        return new Choice(lanes, cycles, size);
    }
}
