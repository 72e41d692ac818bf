package dev.weft.internal.c.constant;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.AddressOf;
import dev.weft.internal.c.ast.Expression.Binary;
import dev.weft.internal.c.ast.Expression.Compare;
import dev.weft.internal.c.ast.Expression.ComplexPair;
import dev.weft.internal.c.ast.Expression.ComplexPart;
import dev.weft.internal.c.ast.Expression.Conditional;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.Dereference;
import dev.weft.internal.c.ast.Expression.FloatConstant;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Logical;
import dev.weft.internal.c.ast.Expression.Member;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.PointerAdd;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.Unary;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/**
 * Folds one node whose operands are already folded. Semantic analysis builds every operator through this, so an
 * expression is constant exactly if its tree is a constant node, and no tree is walked twice.
 *
 * <p>Floating operations that make an infinity or a NaN out of numbers raise an exception flag at run time, and are
 * folded only where a constant is <i>required</i>.
 */
public final class Folding {
    private Folding() {}

    public static Expression fold(Expression node) {
        return fold(node, false);
    }

    /** Whether this is an integer, floating or complex constant. */
    public static boolean isConstant(Expression value) {
        return value instanceof IntegerConstant
                || value instanceof FloatConstant
                || (value instanceof ComplexPair pair && isConstant(pair.real()) && isConstant(pair.imaginary()));
    }

    /** Whether a condition is known to hold. */
    public static boolean isTrue(Expression condition) {
        return isKnown(condition) && !isFalse(condition);
    }

    /** Whether a condition is known to fail. */
    public static boolean isFalse(Expression condition) {
        return condition instanceof IntegerConstant integer
                ? integer.isZero()
                : condition instanceof FloatConstant real && ExactFloat.of(real).isZero();
    }

    private static boolean isKnown(Expression condition) {
        return condition instanceof IntegerConstant || condition instanceof FloatConstant;
    }

    static Expression fold(Expression node, boolean required) {
        Expression folded = null;
        if (node instanceof Convert convert) {
            folded = convert(convert);
        } else if (node instanceof Binary binary) {
            folded = binary(binary, required);
        } else if (node instanceof Compare compare) {
            folded = compare(compare);
        } else if (node instanceof Unary unary) {
            folded = unary(unary);
        } else if (node instanceof Logical logical) {
            folded = logical(logical);
        } else if (node instanceof Conditional choice && isKnown(choice.condition())) {
            folded = isTrue(choice.condition()) ? choice.then() : choice.otherwise();
        } else if (node instanceof PointerAdd add
                && add.pointer() instanceof IntegerConstant base
                && add.bytes() instanceof IntegerConstant bytes) {
            folded = Integers.of(add.type(), base.value() + bytes.value(), add.at());
        } else if (node instanceof AddressOf address) {
            folded = numericAddress(address.type(), address.place(), 0);
        } else if (node instanceof ComplexPart part && part.operand() instanceof ComplexPair pair && isConstant(pair)) {
            folded = part.imaginary() ? pair.imaginary() : pair.real();
        }
        return folded == null ? node : folded;
    }

    /** The address of a member of an object at a numeric address: the traditional offsetof macro. */
    private static @Nullable Expression numericAddress(Type type, Expression place, long offset) {
        if (place instanceof Member member) {
            return numericAddress(type, member.base(), offset + member.field().offset());
        }
        return place instanceof Dereference target && target.pointer() instanceof IntegerConstant base
                ? Integers.of(type, base.value() + offset, place.at())
                : null;
    }

    private static @Nullable Expression convert(Convert node) {
        Type type = node.type();
        int at = node.at();
        if (node.operand() instanceof IntegerConstant integer) {
            return switch (node.conversion()) {
                case INTEGER -> Integers.convert(integer, type, at);
                case TO_BOOL -> Integers.of(type, integer.isZero() ? 0 : 1, at);
                case INTEGER_TO_FLOAT -> ExactFloat.of(integer.exact()).encode(type, at);
                default -> null;
            };
        }
        if (node.operand() instanceof FloatConstant real) {
            ExactFloat value = ExactFloat.of(real);
            return switch (node.conversion()) {
                case FLOAT -> value.quiet().encode(type, at);
                case TO_BOOL -> Integers.of(type, value.isZero() ? 0 : 1, at);
                case FLOAT_TO_INTEGER -> Integers.of(type, saturate(value, type.basic()), at);
                default -> null;
            };
        }
        return null;
    }

    /** Out of range the conversion is undefined; gcc's constants saturate, and some programs count on it. */
    private static BigInteger saturate(ExactFloat value, BasicType type) {
        if (value.isFinite()) {
            return value.truncate().max(Integers.minimum(type)).min(Integers.maximum(type));
        }
        return value.isNan() ? BigInteger.ZERO : value.negative() ? Integers.minimum(type) : Integers.maximum(type);
    }

    private static @Nullable Expression unary(Unary node) {
        Expression operand = node.operand();
        if (node.operation() == UnaryOperation.NOT) {
            return isKnown(operand) ? Integers.truth(isFalse(operand), node.at()) : null;
        }
        if (operand instanceof IntegerConstant integer) {
            BigInteger value = integer.exact();
            return Integers.of(
                    node.type(), node.operation() == UnaryOperation.NEGATE ? value.negate() : value.not(), node.at());
        }
        return operand instanceof FloatConstant real
                ? ExactFloat.of(real).negate().encode(node.type(), node.at())
                : null;
    }

    private static @Nullable Expression binary(Binary node, boolean required) {
        if (node.left() instanceof IntegerConstant left && node.right() instanceof IntegerConstant right) {
            return Integers.apply(node.type(), node.operation(), left, right, node.at());
        }
        if (node.left() instanceof FloatConstant left && node.right() instanceof FloatConstant right) {
            ExactFloat a = ExactFloat.of(left);
            ExactFloat b = ExactFloat.of(right);
            ExactFloat exact = switch (node.operation()) {
                case ADD -> a.add(b);
                case SUBTRACT -> a.subtract(b);
                case MULTIPLY -> a.multiply(b);
                default -> a.divide(b);
            };
            FloatConstant result = exact.encode(node.type(), node.at());
            ExactFloat rounded = ExactFloat.of(result);
            boolean raises =
                    rounded.isNan() ? !a.isNan() && !b.isNan() : !rounded.isFinite() && a.isFinite() && b.isFinite();
            return raises && !required ? null : result;
        }
        return node.type().isComplex() && isConstant(node.left()) && isConstant(node.right())
                ? complex(node, required)
                : null;
    }

    private static @Nullable Expression complex(Binary node, boolean required) {
        ComplexPair left = (ComplexPair) node.left();
        ComplexPair right = (ComplexPair) node.right();
        ExactFloat a = ExactFloat.of((FloatConstant) left.real());
        ExactFloat b = ExactFloat.of((FloatConstant) left.imaginary());
        ExactFloat c = ExactFloat.of((FloatConstant) right.real());
        ExactFloat d = ExactFloat.of((FloatConstant) right.imaginary());
        ExactFloat real = a.multiply(c).subtract(b.multiply(d));
        ExactFloat imaginary = a.multiply(d).add(b.multiply(c));
        if (node.operation() == Operation.DIVIDE) {
            ExactFloat norm = c.multiply(c).add(d.multiply(d));
            real = a.multiply(c).add(b.multiply(d)).divide(norm);
            imaginary = b.multiply(c).subtract(a.multiply(d)).divide(norm);
        }
        if (!required && !(real.isFinite() && imaginary.isFinite())) {
            return null;
        }
        Type part = node.type().element();
        return new ComplexPair(node.type(), real.encode(part, node.at()), imaginary.encode(part, node.at()), node.at());
    }

    private static @Nullable Expression compare(Compare node) {
        int order;
        if (node.left() instanceof IntegerConstant left && node.right() instanceof IntegerConstant right) {
            order = Integers.compare(left, right);
        } else if (node.left() instanceof FloatConstant left && node.right() instanceof FloatConstant right) {
            ExactFloat a = ExactFloat.of(left);
            ExactFloat b = ExactFloat.of(right);
            if (a.isNan() || b.isNan()) {
                return Integers.truth(node.relation() == Relation.NOT_EQUAL, node.at());
            }
            order = a.compare(b);
        } else {
            return null;
        }
        return Integers.truth(holds(node.relation(), order), node.at());
    }

    static boolean holds(Relation relation, int order) {
        return switch (relation) {
            case EQUAL -> order == 0;
            case NOT_EQUAL -> order != 0;
            case LESS -> order < 0;
            case LESS_OR_EQUAL -> order <= 0;
            case GREATER -> order > 0;
            case GREATER_OR_EQUAL -> order >= 0;
        };
    }

    private static @Nullable Expression logical(Logical node) {
        if (!isKnown(node.left())) {
            return null;
        }
        if (isTrue(node.left()) != node.isAnd()) {
            return Integers.truth(!node.isAnd(), node.at());
        }
        return isKnown(node.right()) ? Integers.truth(isTrue(node.right()), node.at()) : null;
    }
}
