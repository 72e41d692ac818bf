package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.loop.form.Reduction;
import dev.weft.v1.Architecture;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A reduction that adds a term to its accumulator, perhaps under a condition. If the terms fit narrower lanes,
 * neighbouring lanes are added up into the accumulator's wider ones, so that its width does not bound their number.
 *
 * @param guard the select that skips the addition in some trips
 */
record WideningSum(Value phi, Value term, @Nullable Value guard) {
    /** The sum that a reduction is, or null. */
    static @Nullable WideningSum of(Reduction reduction, Value next) {
        Value phi = reduction.phi();
        boolean guarded = next.is(Op.SELECT) && (next.operand(1) == phi || next.operand(2) == phi);
        Value sum = guarded ? next.operand(next.operand(1) == phi ? 2 : 1) : next;
        return sum.is(Op.ADD) && reduction.chain().size() == (guarded ? 3 : 2)
                ? new WideningSum(phi, sum.operand(sum.operand(0) == phi ? 1 : 0), guarded ? next : null)
                : null;
    }

    /** Adds up neighbouring lanes until they are as wide as the accumulator's. Signed ones are raised above zero for that. */
    Value widen(Value terms, boolean signed, VectorBody body) {
        if (!signed) {
            return widenUnsigned(terms, body);
        }
        long least = terms.type().element().minSigned();
        Value sums = widenUnsigned(body.binary(Op.XOR, terms, least), body);
        return body.binary(
                Op.ADD, sums, least * (terms.type().lanes() / sums.type().lanes()));
    }

    private Value widenUnsigned(Value terms, VectorBody body) {
        Builder code = body.builder;
        Type wanted = body.accumulatorType(phi);
        Value sums = terms;
        while (sums.type() != wanted) {
            int bits = sums.type().element().bits();
            Type doubled = Objects.requireNonNull(
                    Type.integer(2 * bits).withLanes(sums.type().lanes() / 2));
            if (body.plan.machine().is(Architecture.ARCHITECTURE_AARCH64)) {
                sums = code.emit(Op.SUM_LANES, doubled, sums);
            } else if (bits == Byte.SIZE) {
                // Eight bytes' sum fits the lowest of any lanes that the 64 bits are cut into.
                sums = code.emit(
                        Op.SUM_LANES, Objects.requireNonNull(Type.I64.withLanes(wanted.bits() / Long.SIZE)), sums);
                sums = sums.type() == wanted ? sums : code.emit(Op.BITCAST, wanted, sums);
            } else {
                Value pairs = code.emit(Op.BITCAST, doubled, sums);
                sums = code.binary(
                        Op.ADD, body.binary(Op.AND, pairs, (1L << bits) - 1), body.binary(Op.LSHR, pairs, bits));
            }
        }
        return sums;
    }
}
