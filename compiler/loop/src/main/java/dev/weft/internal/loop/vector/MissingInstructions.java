package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.loop.form.Machine;
import dev.weft.v1.Architecture;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Builds the {@link VectorOperations} that a profile has no one instruction for from those that it has. */
final class MissingInstructions {
    private static final long EVERY_BYTE = 0x0101_0101_0101_0101L;
    private static final double TWO_TO_THE_31 = 0x1p31;

    private final VectorBody body;
    private final Builder code;
    private final Machine machine;
    private final boolean neon;

    MissingInstructions(VectorBody body) {
        this.body = body;
        code = body.builder;
        machine = body.plan.machine();
        neon = machine.is(Architecture.ARCHITECTURE_AARCH64);
    }

    /** The vector of some type for a scalar instruction; null if the profile has that instruction for vectors too. */
    @Nullable
    Value expand(Value scalar, Type type, Value... operands) {
        Value first = operands[0];
        boolean convertsUnsigned = neon || machine.hasAvx512();
        return switch (scalar.op()) {
            case ROTR ->
                VectorOperations.rotates(scalar.type(), machine) ? null : rotate(first, scalar.constantCount());
            case BSWAP -> swapBytes(first);
            case POPCOUNT -> countBits(first);
            case UMULH -> highProduct(first, scalar.operand(1).immediate());
            case UITOF -> convertsUnsigned ? null : fromUnsigned(first, type);
            case FTOUI -> convertsUnsigned ? null : toUnsigned(first, type);
            default -> null;
        };
    }

    /** An integer minimum or maximum. */
    Value extreme(Op op, Value a, Value b) {
        if (!neon || a.type().element() != Type.I64) {
            return code.binary(op, a, b);
        }
        Value above = code.compare(op == Op.SMIN || op == Op.SMAX ? Predicate.SGT : Predicate.UGT, a, b);
        return op == Op.SMAX || op == Op.UMAX ? code.select(above, a, b) : code.select(above, b, a);
    }

    /** x86 cannot do this for bytes, nor for 64 bits before AVX-512. The sign is then spread after the shift. */
    Value shiftSigned(Value vector, long count) {
        Type lane = vector.type().element();
        if (neon || (lane != Type.I8 && (lane != Type.I64 || machine.hasAvx512()))) {
            return body.binary(Op.ASHR, vector, count);
        }
        long sign = 1L << (lane.bits() - 1 - count);
        return body.binary(Op.SUB, body.binary(Op.XOR, body.binary(Op.LSHR, vector, count), sign), sign);
    }

    private Value rotate(Value vector, long count) {
        int bits = vector.type().element().bits();
        return code.binary(Op.OR, body.binary(Op.LSHR, vector, count), body.binary(Op.SHL, vector, bits - count));
    }

    private Value swapBytes(Value vector) {
        Type type = vector.type();
        Value bytes = asBytes(vector);
        return code.emit(
                Op.BITCAST,
                type,
                code.shuffle(
                        bytes,
                        bytes,
                        type.bytes(),
                        lane -> lane ^ (type.element().bytes() - 1)));
    }

    /** That of a word in 64-bit lanes with a constant. */
    private Value highProduct(Value words, long factor) {
        Value low = body.binary(Op.LSHR, body.binary(Op.MUL, words, Type.I32.unsigned(factor)), Integer.SIZE);
        Value high = body.binary(Op.MUL, words, factor >>> Integer.SIZE);
        return body.binary(Op.LSHR, code.binary(Op.ADD, high, low), Integer.SIZE);
    }

    /** Each half of a word converts exactly, so only their sum rounds. */
    private Value fromUnsigned(Value words, Type type) {
        Value high = code.emit(Op.SITOF, type, body.binary(Op.LSHR, words, Short.SIZE));
        Value low = code.emit(Op.SITOF, type, body.binary(Op.AND, words, 0xFFFF));
        return code.binary(Op.FADD, code.binary(Op.FMUL, high, number(type, 1 << Short.SIZE)), low);
    }

    private Value toUnsigned(Value singles, Type type) {
        Value limit = number(singles.type(), TWO_TO_THE_31);
        Value excess = code.emit(Op.FTOSI, type, code.binary(Op.FSUB, singles, limit));
        return code.select(
                code.compare(Predicate.FGE, singles, limit),
                body.binary(Op.XOR, excess, Integer.MIN_VALUE),
                code.emit(Op.FTOSI, type, singles));
    }

    private Value number(Type type, double number) {
        return body.splat(code.function().floatConstant(type.element(), number));
    }

    /** Counts in each byte, by one instruction or by adding ever longer fields, and then adds the bytes of a lane. */
    private Value countBits(Value vector) {
        Type type = vector.type();
        if (neon && type.bits() == VectorOperations.LEAST_REGISTER_BITS) {
            Value sums = code.unary(Op.POPCOUNT, asBytes(vector));
            while (sums.type() != type) {
                Type wider = Type.integer(2 * sums.type().element().bits());
                sums = code.emit(
                        Op.SUM_LANES,
                        Objects.requireNonNull(wider.withLanes(sums.type().lanes() / 2)),
                        sums);
            }
            return sums;
        }
        Value pairs = code.binary(Op.SUB, vector, fields(body.binary(Op.LSHR, vector, 1), 0x55));
        Value nibbles = code.binary(Op.ADD, fields(pairs, 0x33), fields(body.binary(Op.LSHR, pairs, 2), 0x33));
        Value sums = fields(code.binary(Op.ADD, nibbles, body.binary(Op.LSHR, nibbles, 4)), 0x0F);
        if (type.element() == Type.I64) {
            return code.emit(Op.SUM_LANES, type, asBytes(sums));
        }
        for (int count = Byte.SIZE; count < type.element().bits(); count *= 2) {
            sums = code.binary(Op.ADD, sums, body.binary(Op.SHL, sums, count));
        }
        return body.binary(Op.LSHR, sums, type.element().bits() - (long) Byte.SIZE);
    }

    private Value fields(Value vector, int mask) {
        return body.binary(Op.AND, vector, mask * EVERY_BYTE);
    }

    private Value asBytes(Value vector) {
        Type bytes = Objects.requireNonNull(Type.I8.withLanes(vector.type().bytes()));
        return vector.type() == bytes ? vector : code.emit(Op.BITCAST, bytes, vector);
    }
}
