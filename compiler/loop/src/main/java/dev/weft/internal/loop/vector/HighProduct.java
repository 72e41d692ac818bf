package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The upper half of a product of halfwords or of words, as fixed-point arithmetic takes it.
 *
 * @param bits the width of the operands
 * @param shift what moves the upper half further down, by the count
 */
record HighProduct(List<Value> operands, int bits, boolean signed, Op shift, int count) implements Idiom {

    static @Nullable HighProduct of(Value value, Function<Value, Interval> ranges) {
        if (!(value.is(Op.LSHR) || value.is(Op.ASHR)) || !value.operand(0).is(Op.MUL)) {
            return null;
        }
        List<Value> factors = List.of(value.operand(0).operands());
        Interval both = ranges.apply(factors.get(0)).union(ranges.apply(factors.get(1)));
        int count = (int) value.constantCount();
        int bits = count < Integer.SIZE ? Short.SIZE : Integer.SIZE;
        boolean signed = !both.isNatural();
        // Above a product that does not fill its type, there are only copies of its sign.
        boolean fills = value.type().bits() == 2 * bits;
        if (count < bits || both.bits() > bits || (signed && value.is(Op.LSHR) && !fills)) {
            return null;
        }
        return new HighProduct(factors, bits, signed, fills || signed ? value.op() : Op.LSHR, count - bits);
    }

    @Override
    public Interval range() {
        Type half = Type.integer(bits);
        return shift == Op.LSHR
                ? new Interval(0, half.unsigned(-1) >> count)
                : new Interval(half.minSigned() >> count, half.maxSigned() >> count);
    }

    @Override
    public Value emit(VectorBody body, List<Value> vectors) {
        Value high = body.builder.binary(signed ? Op.SMULH : Op.UMULH, vectors.get(0), vectors.get(1));
        return count == 0 ? high : body.binary(shift, high, count);
    }
}
