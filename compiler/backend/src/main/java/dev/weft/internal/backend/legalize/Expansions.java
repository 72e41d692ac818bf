package dev.weft.internal.backend.legalize;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/**
 * Rewrites scalar operations that the target lacks in terms of simpler ones.
 *
 * <p>An integer narrower than its register has arbitrary bits above it. Most operations don't mind; those that do
 * (division, right shifts, bit counts) are done at 32 bits here, on extended operands. Selectors therefore see them at
 * 32 and 64 bits only, a high multiplication at 64 only, and no negation, sign extension or truncation of an i1.
 */
final class Expansions {
    private static final double TWO_TO_THE_63 = 0x1p63;

    private final Builder code;
    private final Value value;
    private final Type type;

    private Expansions(Value value) {
        this.code = Builder.before(value);
        this.value = value;
        this.type = value.type();
    }

    static void run(Function function, Legality target) {
        for (Block block : function.blocks()) {
            Value value = block.first();
            while (value != null) {
                if (value.type().isVector() || !needsExpansion(value, target)) {
                    value = value.next();
                    continue;
                }
                // What the expansion made is looked at next.
                Value before = value.previous();
                value.replaceWith(new Expansions(value).expand());
                value = before == null ? block.first() : before.next();
            }
        }
    }

    private static boolean needsExpansion(Value value, Legality target) {
        Type type = value.type();
        return switch (value.op()) {
            case SDIV, UDIV, SREM, UREM, LSHR, ASHR -> type.bits() < Integer.SIZE;
            case SMULH, UMULH -> type.bits() < Long.SIZE;
            case CLZ, CTZ, POPCOUNT -> type.bits() < Integer.SIZE || !target.isLegal(value);
            case BSWAP -> type == Type.I8 || !target.isLegal(value);
            case SMIN, SMAX, UMIN, UMAX, ROTR, UITOF, FTOUI -> !target.isLegal(value);
            case NOT, TRUNC -> type == Type.I1;
            case SEXT -> value.operand(0).type() == Type.I1;
            default -> false;
        };
    }

    private Value expand() {
        Value x = value.operand(0);
        return switch (value.op()) {
            case SDIV, SREM, ASHR -> promoted(true);
            case UDIV, UREM, LSHR -> promoted(false);
            case SMULH, UMULH -> highProduct(value.is(Op.SMULH));
            case CLZ, CTZ, POPCOUNT -> type.bits() < Integer.SIZE ? promotedCount(x) : count(x);
            case BSWAP -> swapBytes(x);
            case SMIN -> choose(Predicate.SLT);
            case SMAX -> choose(Predicate.SGT);
            case UMIN -> choose(Predicate.ULT);
            case UMAX -> choose(Predicate.UGT);
            case ROTR -> rotate(x, value.operand(1));
            case UITOF -> fromUnsigned(x);
            case FTOUI -> toUnsigned(x);
            case NOT -> code.binary(Op.XOR, x, 1);
            case TRUNC -> code.compare(Predicate.NE, code.binary(Op.AND, x, 1), code.constant(x.type(), 0));
            case SEXT -> code.unary(Op.NEG, code.resize(x, type, false));
            default -> throw new IllegalStateException("no expansion for " + value);
        };
    }

    private Value widen(Value operand, Type wide, boolean signed) {
        if (operand.isConstant()) {
            return code.constant(
                    wide, signed ? operand.immediate() : operand.type().unsigned(operand.immediate()));
        }
        return code.resize(operand, wide, signed);
    }

    private Value promoted(boolean signed) {
        Value left = widen(value.operand(0), Type.I32, signed);
        return code.resize(code.binary(value.op(), left, widen(value.operand(1), Type.I32, signed)), type, signed);
    }

    private Value highProduct(boolean signed) {
        Value left = widen(value.operand(0), Type.I64, signed);
        Value product = code.binary(Op.MUL, left, widen(value.operand(1), Type.I64, signed));
        return code.resize(code.binary(signed ? Op.ASHR : Op.LSHR, product, type.bits()), type, signed);
    }

    private Value promotedCount(Value x) {
        Value count = code.unary(value.op(), widen(x, Type.I32, false));
        return code.resize(value.is(Op.CLZ) ? code.binary(Op.ADD, count, type.bits() - 32L) : count, type, false);
    }

    /** Counts by adding neighbouring fields of doubling width. Zeros at either end are first turned into a mask. */
    private Value count(Value x) {
        if (value.is(Op.CTZ)) {
            return code.unary(Op.POPCOUNT, code.binary(Op.AND, code.binary(Op.ADD, x, -1), code.unary(Op.NOT, x)));
        }
        if (value.is(Op.CLZ)) {
            Value smeared = x;
            for (int shift = 1; shift < type.bits(); shift *= 2) {
                smeared = code.binary(Op.OR, smeared, code.binary(Op.LSHR, smeared, shift));
            }
            return code.unary(Op.POPCOUNT, code.unary(Op.NOT, smeared));
        }
        Value pairs = code.binary(Op.SUB, x, field(x, 1, 0x5555_5555_5555_5555L));
        long lowPairs = 0x3333_3333_3333_3333L;
        Value nibbles = code.binary(Op.ADD, code.binary(Op.AND, pairs, lowPairs), field(pairs, 2, lowPairs));
        Value sums = code.binary(Op.ADD, nibbles, code.binary(Op.LSHR, nibbles, 4));
        Value bytes = code.binary(Op.AND, sums, 0x0F0F_0F0F_0F0F_0F0FL);
        return code.binary(Op.LSHR, code.binary(Op.MUL, bytes, 0x0101_0101_0101_0101L), type.bits() - 8L);
    }

    private Value field(Value x, int shift, long mask) {
        return code.binary(Op.AND, code.binary(Op.LSHR, x, shift), mask);
    }

    /** Exchanges neighbouring bytes, then neighbouring pairs, and so on; the last step is a rotation. */
    private Value swapBytes(Value x) {
        Value swapped = x;
        for (int bits = Byte.SIZE; bits < type.bits() / 2; bits *= 2) {
            long mask = Long.divideUnsigned(-1, (1L << bits) + 1);
            Value raised = code.binary(Op.SHL, code.binary(Op.AND, swapped, mask), bits);
            swapped = code.binary(Op.OR, raised, field(swapped, bits, mask));
        }
        return type == Type.I8 ? x : code.binary(Op.ROTR, swapped, type.bits() / 2);
    }

    private Value choose(Predicate first) {
        return code.select(code.compare(first, value.operand(0), value.operand(1)), value.operand(0), value.operand(1));
    }

    private Value rotate(Value x, Value count) {
        long mask = type.bits() - 1L;
        Value right =
                count.isConstant() ? code.constant(type, count.immediate() & mask) : code.binary(Op.AND, count, mask);
        Value left = count.isConstant()
                ? code.constant(type, -count.immediate() & mask)
                : code.binary(Op.AND, code.unary(Op.NEG, count), mask);
        return code.binary(Op.OR, code.binary(Op.LSHR, x, right), code.binary(Op.SHL, x, left));
    }

    private Value fromUnsigned(Value x) {
        if (x.type() != Type.I64) {
            return code.emit(Op.SITOF, type, code.resize(x, Type.I64, false));
        }
        Value huge = code.compare(Predicate.SLT, x, code.constant(Type.I64, 0));
        Value plain = code.emit(Op.SITOF, type, x);
        if (type == Type.F80) {
            return code.select(huge, code.binary(Op.FADD, plain, number(type, 2 * TWO_TO_THE_63)), plain);
        }
        // The lost bit is kept as a sticky one, so that the halved number rounds as the whole would.
        Value half =
                code.emit(Op.SITOF, type, code.binary(Op.OR, code.binary(Op.LSHR, x, 1), code.binary(Op.AND, x, 1)));
        return code.select(huge, code.binary(Op.FADD, half, half), plain);
    }

    private Value toUnsigned(Value x) {
        Value plain = code.emit(Op.FTOSI, Type.I64, x);
        if (type != Type.I64) {
            return code.resize(plain, type, false);
        }
        Value limit = number(x.type(), TWO_TO_THE_63);
        Value excess = code.emit(Op.FTOSI, type, code.binary(Op.FSUB, x, limit));
        return code.select(code.compare(Predicate.FGE, x, limit), code.binary(Op.XOR, excess, Long.MIN_VALUE), plain);
    }

    private Value number(Type wanted, double number) {
        return wanted.hasConstants()
                ? code.function().floatConstant(wanted, number)
                : code.emit(Op.FEXT, wanted, code.function().floatConstant(Type.F64, number));
    }
}
