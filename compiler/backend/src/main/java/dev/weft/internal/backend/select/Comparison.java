package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import org.jspecify.annotations.Nullable;

/** What a branch or a select tests. A constant operand is on the right. */
public record Comparison(Condition condition, Value left, Value right) {
    /** The test that an ICMP or FCMP makes. */
    public static Comparison of(Value compare) {
        Comparison plain = new Comparison(condition(compare.predicate()), compare.operand(0), compare.operand(1));
        return plain.left.isConstant() && !plain.right.isConstant() ? plain.swapped() : plain;
    }

    /** The test that an i1 holds: the comparison that made it where that is worth repeating, else {@code truth != 0}. */
    public static Comparison ofTruth(Value truth, Selection code) {
        boolean negated = truth.is(Op.XOR) && truth.operand(1).isConstant(1);
        Value tested = negated ? truth.operand(0) : truth;
        boolean compares = tested.is(Op.ICMP) || tested.is(Op.FCMP);
        Comparison test = compares && (code.isLocal(tested) || tested.hasOneUse() || hasConstantOperand(tested))
                ? of(tested)
                : new Comparison(Condition.NOT_EQUAL, tested, code.source().constant(false));
        return negated ? test.negated() : test;
    }

    private static boolean hasConstantOperand(Value compare) {
        return compare.is(Op.ICMP) && compare.operand(1).isConstant();
    }

    /** The test whose truth a value is, if it is a comparison or the negation of one that is worth repeating. */
    public static @Nullable Comparison madeBy(Value value, Selection code) {
        if (value.type() != Type.I1) {
            return null;
        }
        if (value.is(Op.ICMP) || value.is(Op.FCMP)) {
            return of(value);
        }
        boolean negates = value.is(Op.XOR)
                && value.operand(1).isConstant(1)
                && value.operand(0).is(Op.ICMP);
        return negates && code.isLocal(value.operand(0)) ? of(value.operand(0)).negated() : null;
    }

    public Type type() {
        return left.type();
    }

    public Comparison swapped() {
        return new Comparison(condition.swapped(), right, left);
    }

    public Comparison negated() {
        return new Comparison(condition.negated(), left, right);
    }

    private static Condition condition(Predicate predicate) {
        return switch (predicate) {
            case EQ -> Condition.EQUAL;
            case NE -> Condition.NOT_EQUAL;
            case SLT -> Condition.LESS;
            case SLE -> Condition.LESS_EQUAL;
            case SGT -> Condition.GREATER;
            case SGE -> Condition.GREATER_EQUAL;
            case ULT -> Condition.BELOW;
            case ULE -> Condition.BELOW_EQUAL;
            case UGT -> Condition.ABOVE;
            case UGE -> Condition.ABOVE_EQUAL;
            case FEQ -> Condition.FLOAT_EQUAL;
            case FNE -> Condition.FLOAT_NOT_EQUAL;
            case FLT -> Condition.FLOAT_LESS;
            case FLE -> Condition.FLOAT_LESS_EQUAL;
            case FGT -> Condition.FLOAT_GREATER;
            case FGE -> Condition.FLOAT_GREATER_EQUAL;
            case FULT -> Condition.FLOAT_NOT_GREATER_EQUAL;
            case FULE -> Condition.FLOAT_NOT_GREATER;
            case FUGT -> Condition.FLOAT_NOT_LESS_EQUAL;
            case FUGE -> Condition.FLOAT_NOT_LESS;
            case FORD -> Condition.FLOAT_ORDERED;
            case FUNORD -> Condition.FLOAT_UNORDERED;
        };
    }
}
