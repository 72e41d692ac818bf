package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.KnownBits;
import org.jspecify.annotations.Nullable;

/** The simplifications that follow from what is known of single bits, or from which bits a user looks at. */
final class BitSimplifications {
    private static final int DEPTH = 4;

    private BitSimplifications() {}

    /** A replacement, the instruction itself if it was changed in place, or null. */
    static @Nullable Value simplify(Value value) {
        return switch (value.op()) {
            case ICMP -> value.operand(0).type() == Type.PTR ? comparePointers(value) : compareBits(value);
            case AND, TRUNC, LSHR, ASHR, SHL -> {
                KnownBits known = KnownBits.of(value);
                yield known.isConstant()
                        ? value.block().function().constant(value.type(), known.ones())
                        : ignoreUnusedBits(value);
            }
            default -> null;
        };
    }

    private static @Nullable Value compareBits(Value comparison) {
        if (!comparison.operand(1).isConstant()) {
            return null;
        }
        KnownBits known = KnownBits.of(comparison.operand(0));
        Type type = known.type();
        long limit = comparison.operand(1).immediate();
        Predicate predicate = comparison.predicate();
        Function function = comparison.block().function();
        if (predicate.isEquality()) {
            boolean differ = ((limit & known.zeros()) | (~limit & known.ones())) != 0;
            return differ ? function.constant(predicate == Predicate.NE) : null;
        }
        boolean atLeast = predicate.test(type, predicate.isSigned() ? known.signedMin() : known.ones(), limit);
        boolean atMost = predicate.test(type, predicate.isSigned() ? known.signedMax() : known.unsignedMax(), limit);
        return atLeast == atMost ? function.constant(atLeast) : null;
    }

    /** An address inside an object is not null, nor one inside another object. */
    private static @Nullable Value comparePointers(Value comparison) {
        Value left = objectAround(comparison.operand(0));
        Value right = objectAround(comparison.operand(1));
        if (left == null || !comparison.predicate().isEquality()) {
            return null;
        }
        boolean distinct = right != null
                && right != left
                && (left.is(Op.SLOT) || right.is(Op.SLOT) || (isUnique(left) && isUnique(right)));
        return distinct || comparison.operand(1).isConstant(0)
                ? comparison.block().function().constant(comparison.predicate() == Predicate.NE)
                : null;
    }

    private static boolean isUnique(Value global) {
        Symbol symbol = global.symbol();
        return symbol.has(Symbol.Trait.DEFINED)
                && symbol.size() > 0
                && !symbol.has(Symbol.Trait.ALIASED)
                && !symbol.has(Symbol.Trait.STRING);
    }

    private static @Nullable Value objectAround(Value pointer) {
        boolean displaced = pointer.is(Op.PTRADD) && pointer.operand(1).isConstant();
        Value base = displaced ? pointer.operand(0) : pointer;
        long offset = displaced ? pointer.operand(1).immediate() : 0;
        long size = 0;
        if (base.is(Op.SLOT)) {
            size = base.slot().size();
        } else if (base.is(Op.GLOBAL) && base.symbol().linkage() != Symbol.Linkage.WEAK) {
            size = Math.max(1, base.symbol().size());
        }
        return offset >= 0 && offset < size ? base : null;
    }

    /** Skips work on the first operand that only changes bits which a mask, a cut or a shift then drops. */
    private static @Nullable Value ignoreUnusedBits(Value value) {
        Value operand = value.operand(0);
        if (!value.is(Op.TRUNC) && !value.operand(1).isConstant()) {
            return null;
        }
        long all = operand.type().unsigned(-1);
        long constant = value.is(Op.TRUNC)
                ? value.type().unsigned(-1)
                : value.operand(1).immediate();
        long wanted = switch (value.op()) {
            case LSHR, ASHR -> all << constant;
            case SHL -> all >>> constant;
            default -> constant;
        };
        Value simpler = withBits(operand, wanted & all, DEPTH);
        if (simpler == operand) {
            return null;
        }
        return value.is(Op.TRUNC)
                ? Builder.before(value).emit(Op.TRUNC, value.type(), simpler)
                : Builder.before(value).binary(value.op(), simpler, value.operand(1));
    }

    /** A value that agrees with the given one on the wanted bits. Only instructions with one use are rebuilt. */
    private static Value withBits(Value value, long wanted, int depth) {
        boolean carries = value.is(Op.ADD) || value.is(Op.SUB) || value.is(Op.MUL);
        if (depth == 0 || wanted == 0 || !(carries || value.is(Op.AND) || value.is(Op.OR) || value.is(Op.XOR))) {
            return value;
        }
        long inputs = carries ? -1L >>> Long.numberOfLeadingZeros(wanted) : wanted;
        for (int side = 1; side >= (value.is(Op.SUB) ? 1 : 0) && !value.is(Op.MUL); side--) {
            KnownBits known = KnownBits.of(value.operand(side));
            if ((inputs & ~(value.is(Op.AND) ? known.ones() : known.zeros())) == 0) {
                return withBits(value.operand(1 - side), inputs, depth - 1);
            }
        }
        if (!value.hasOneUse()) {
            return value;
        }
        Value left = withBits(value.operand(0), inputs, depth - 1);
        Value right = withBits(value.operand(1), inputs, depth - 1);
        return left == value.operand(0) && right == value.operand(1)
                ? value
                : Builder.before(value).binary(value.op(), left, right);
    }
}
