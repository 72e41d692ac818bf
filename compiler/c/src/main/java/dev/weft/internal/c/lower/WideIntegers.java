package dev.weft.internal.c.lower;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/** The operations on {@code __int128} that are done in place, on a low and a high word. None of them branches. */
final class WideIntegers {
    private static final int TOP_BIT = Long.SIZE - 1;

    private WideIntegers() {}

    static Value[] extend(Emitter code, Value low, boolean signed) {
        return Emitter.parts(low, signed ? code.shift(Op.ASHR, low, TOP_BIT) : code.word(0));
    }

    static Value[] binary(Emitter code, Op op, Value[] left, Value[] right) {
        Builder ir = code.ir;
        return switch (op) {
            case ADD, SUB -> {
                Value low = ir.binary(op, left[0], right[0]);
                Value carry = op == Op.ADD
                        ? ir.compare(Predicate.ULT, low, left[0])
                        : ir.compare(Predicate.ULT, left[0], right[0]);
                yield Emitter.parts(
                        low, ir.binary(op, ir.binary(op, left[1], right[1]), ir.resize(carry, Type.I64, false)));
            }
            case MUL -> multiply(ir, left, right);
            case SHL, LSHR, ASHR -> shift(code, op, left, right[0]);
            default -> Emitter.parts(ir.binary(op, left[0], right[0]), ir.binary(op, left[1], right[1]));
        };
    }

    static Value compare(Emitter code, Predicate predicate, Value[] left, Value[] right) {
        Builder ir = code.ir;
        if (predicate == Predicate.EQ || predicate == Predicate.NE) {
            Value[] difference = binary(code, Op.XOR, left, right);
            return code.compare(predicate, ir.binary(Op.OR, difference[0], difference[1]), 0);
        }
        Predicate unsigned = switch (predicate) {
            case SLT -> Predicate.ULT;
            case SLE -> Predicate.ULE;
            case SGT -> Predicate.UGT;
            case SGE -> Predicate.UGE;
            default -> predicate;
        };
        return ir.select(
                ir.compare(Predicate.EQ, left[1], right[1]),
                ir.compare(unsigned, left[0], right[0]),
                ir.compare(predicate, left[1], right[1]));
    }

    private static Value[] multiply(Builder ir, Value[] left, Value[] right) {
        Value low = ir.binary(Op.MUL, left[0], right[0]);
        if (isSignExtended(left) && isSignExtended(right)) {
            return Emitter.parts(low, ir.binary(Op.SMULH, left[0], right[0]));
        }
        Value high = ir.binary(Op.UMULH, left[0], right[0]);
        high = ir.binary(Op.ADD, high, ir.binary(Op.MUL, left[0], right[1]));
        return Emitter.parts(low, ir.binary(Op.ADD, high, ir.binary(Op.MUL, left[1], right[0])));
    }

    private static boolean isSignExtended(Value[] value) {
        return value[1].is(Op.ASHR)
                && value[1].operand(0) == value[0]
                && value[1].operand(1).isConstant(TOP_BIT);
    }

    /** Bits leave the {@code source} word for the {@code target} word; from a count of 64 on, all of them have. */
    private static Value[] shift(Emitter code, Op op, Value[] value, Value count) {
        Builder ir = code.ir;
        boolean leftward = op == Op.SHL;
        Value source = value[leftward ? 0 : 1];
        Value target = value[leftward ? 1 : 0];
        Op along = leftward ? Op.SHL : Op.LSHR;
        Op against = leftward ? Op.LSHR : Op.SHL;
        Value fill = op == Op.ASHR ? code.shift(Op.ASHR, source, TOP_BIT) : code.word(0);
        Value newSource;
        Value newTarget;
        if (count.isConstant()) {
            int bits = (int) count.immediate() & TOP_BIT;
            boolean far = (count.immediate() & Long.SIZE) != 0;
            Value shifted = code.shift(op, source, bits);
            newSource = far ? fill : shifted;
            newTarget = far || bits == 0
                    ? far ? shifted : target
                    : ir.binary(Op.OR, code.shift(along, target, bits), code.shift(against, source, Long.SIZE - bits));
        } else {
            Value bits = ir.binary(Op.AND, count, TOP_BIT);
            Value far = code.compare(Predicate.NE, ir.binary(Op.AND, count, Long.SIZE), 0);
            Value shifted = ir.binary(op, source, bits);
            Value crossing = ir.binary(against, code.shift(against, source, 1), ir.binary(Op.XOR, bits, TOP_BIT));
            newSource = ir.select(far, fill, shifted);
            newTarget = ir.select(far, shifted, ir.binary(Op.OR, ir.binary(along, target, bits), crossing));
        }
        return leftward ? Emitter.parts(newSource, newTarget) : Emitter.parts(newTarget, newSource);
    }
}
