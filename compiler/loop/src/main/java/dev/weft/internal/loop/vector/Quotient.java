package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.transform.Reciprocal;
import java.math.BigInteger;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What is left of a division by a constant: the product with a {@link Reciprocal} in a whole register. Another one, made
 * for just the dividend's range, gives the same numbers in narrow lanes.
 *
 * @param dividends all that the dividend can be
 */
record Quotient(Value dividend, Interval dividends, long divisor) implements Idiom {

    static @Nullable Quotient of(Value value, Function<Value, Interval> ranges) {
        boolean shifts = (value.is(Op.LSHR) || value.is(Op.ASHR))
                && value.constantCount() > 0
                && value.operand(0).is(Op.MUL);
        Value product = shifts ? value.operand(0) : value;
        if (!(shifts || value.is(Op.UMULH))
                || value.type().bits() < Short.SIZE
                || !product.operand(1).isConstant()
                || product.operand(1).immediate() <= 0) {
            return null;
        }
        Interval dividends = ranges.apply(product.operand(0));
        if (dividends.bits() > Integer.SIZE || !(dividends.isNatural() || value.is(Op.ASHR))) {
            return null;
        }
        BigInteger factor = BigInteger.valueOf(product.operand(1).immediate());
        BigInteger reach = BigInteger.valueOf(Math.max(dividends.most(), -dividends.least()));
        int width = value.type().bits();
        boolean wraps = shifts && factor.multiply(reach).bitLength() > (value.is(Op.ASHR) ? width - 1 : width);
        long divisor = divisor(new Reciprocal(factor, shifts ? (int) value.constantCount() : width), reach);
        return wraps || divisor < 2 ? null : new Quotient(product.operand(0), dividends, divisor);
    }

    /** The number, no larger than the reach, whose reciprocal this is for all magnitudes up to that; or 0. */
    private static long divisor(Reciprocal reciprocal, BigInteger reach) {
        BigInteger power = BigInteger.ONE.shiftLeft(reciprocal.shift());
        BigInteger divisor = power.divide(reciprocal.factor()).add(BigInteger.ONE);
        BigInteger excess = divisor.multiply(reciprocal.factor()).subtract(power);
        return divisor.compareTo(reach) <= 0 && excess.multiply(reach).compareTo(power) < 0 ? divisor.longValue() : 0;
    }

    @Override
    public List<Value> operands() {
        return List.of(dividend);
    }

    @Override
    public int bits() {
        return dividends.bits() <= Short.SIZE ? Short.SIZE : Integer.SIZE;
    }

    @Override
    public boolean suits(int laneBits) {
        return laneBits <= Integer.SIZE;
    }

    @Override
    public Interval range() {
        return new Interval(apply(dividends.least()), apply(dividends.most()));
    }

    private long apply(long number) {
        return number / divisor - (number < 0 ? 1 : 0);
    }

    @Override
    public Value emit(VectorBody body, List<Value> vectors) {
        Value vector = vectors.get(0);
        Type lane = vector.type().element();
        boolean signed = !dividends.isNatural();
        int magnitude = signed ? dividends.signedBits() - 1 : dividends.unsignedBits();
        Reciprocal low = Reciprocal.of(divisor, magnitude, magnitude);
        if (low.factor().bitLength() + dividends.bits() <= lane.bits() && low.shift() < lane.bits()) {
            Value product = body.binary(Op.MUL, vector, low.factor().longValue());
            return body.binary(signed ? Op.ASHR : Op.LSHR, product, low.shift());
        }
        return Reciprocal.of(divisor, magnitude, lane.bits())
                .times(vector, signed, body.builder, number -> body.splat(body.setup.constant(lane, number)));
    }
}
