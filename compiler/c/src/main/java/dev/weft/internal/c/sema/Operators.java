package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Expression.Comma;
import dev.weft.internal.c.ast.Expression.Compare;
import dev.weft.internal.c.ast.Expression.Conditional;
import dev.weft.internal.c.ast.Expression.Conversion;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Logical;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.constant.Folding;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.ComplexType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.c.type.VectorType;
import org.jspecify.annotations.Nullable;

/** The unary, binary and conditional operators: their operand types, the usual conversions, and pointer arithmetic. */
public final class Operators {
    private final Analyzer analyzer;

    Operators(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** Unary {@code +} for a null operation, else {@code -}, {@code ~} or {@code !}. */
    public Expression unary(@Nullable UnaryOperation operation, Expression raw, int at) {
        Trees trees = analyzer.trees;
        if (operation == UnaryOperation.NOT) {
            return trees.unary(operation, analyzer.conversions.condition(raw));
        }
        Expression value = analyzer.conversions.promoted(raw);
        Type type = value.type();
        Type element = type.isVector() ? type.element() : type;
        if (!element.isArithmetic() || (operation == UnaryOperation.COMPLEMENT && element.isFloating())) {
            throw analyzer.reject(at, "invalid operand to unary operator (have '" + type + "')");
        }
        if (operation == null) {
            return value;
        }
        return type.isComplex()
                ? new ComplexArithmetic(trees).negate(value, operation == UnaryOperation.NEGATE)
                : trees.unary(operation, value);
    }

    public Expression binary(Operation operation, Expression rawLeft, Expression rawRight, int at) {
        Trees trees = analyzer.trees;
        Expression left = analyzer.conversions.promoted(rawLeft);
        Expression right = analyzer.conversions.promoted(rawRight);
        Type a = left.type();
        Type b = right.type();
        boolean shifts = operation == Operation.SHIFT_LEFT || operation == Operation.SHIFT_RIGHT;
        boolean additive = operation == Operation.ADD || operation == Operation.SUBTRACT;
        boolean integersOnly = !additive && operation != Operation.MULTIPLY && operation != Operation.DIVIDE;
        if (a.isReal() && b.isReal() && (!integersOnly || (a.isInteger() && b.isInteger()))) {
            checkRightOperand(operation, shifts, a, right, at);
            Type common = shifts ? a : Compatibility.common(a.basic(), b.basic());
            return trees.binary(operation, trees.cast(left, common), trees.cast(right, common), at);
        }
        if (a.isVector() || b.isVector()) {
            Type vector = a.isVector() ? a : b;
            if (fitsVector(a, vector)
                    && fitsVector(b, vector)
                    && (!integersOnly || vector.element().isInteger())) {
                return trees.binary(operation, toVector(left, vector), toVector(right, vector), at);
            }
        } else if (a.isArithmetic() && b.isArithmetic() && !integersOnly) {
            return new ComplexArithmetic(trees).binary(operation, left, right, at);
        } else if (additive && a.isPointer() && b.isInteger()) {
            return movePointer(left, right, operation == Operation.SUBTRACT, at);
        } else if (operation == Operation.ADD && a.isInteger() && b.isPointer()) {
            return movePointer(right, left, false, at);
        } else if (operation == Operation.SUBTRACT
                && a.isPointer()
                && b.isPointer()
                && Compatibility.compatibleUnqualified(a.element(), b.element())) {
            return pointerDifference(left, right, at);
        }
        throw invalidOperands(a, b, at);
    }

    private void checkRightOperand(Operation operation, boolean shifts, Type left, Expression right, int at) {
        if (!(right instanceof IntegerConstant constant) || !analyzer.frame().isEvaluated()) {
            return;
        }
        if (shifts && constant.high() < 0) {
            analyzer.warn(Warning.SHIFT_COUNT_NEGATIVE, at, "shift count is negative");
        } else if (shifts && Long.compareUnsigned(constant.value(), left.basic().bits()) >= 0) {
            analyzer.warn(Warning.SHIFT_COUNT_OVERFLOW, at, "shift count >= width of type");
        } else if (constant.isZero() && (operation == Operation.DIVIDE || operation == Operation.REMAINDER)) {
            analyzer.warn(Warning.DIV_BY_ZERO, at, "division by zero");
        }
    }

    private static boolean fitsVector(Type operand, Type vector) {
        if (!operand.isVector()) {
            return operand.isInteger()
                    || (operand.isFloating() && vector.element().isFloating());
        }
        return operand.size() == vector.size()
                && operand.element().size() == vector.element().size()
                && operand.element().isFloating() == vector.element().isFloating();
    }

    private Expression toVector(Expression operand, Type vector) {
        Trees trees = analyzer.trees;
        return operand.type().isVector()
                ? trees.reinterpret(operand, vector)
                : new Convert(vector, Conversion.SPLAT, trees.cast(operand, vector.element()), operand.at());
    }

    Expression movePointer(Expression pointer, Expression index, boolean backwards, int at) {
        Trees trees = analyzer.trees;
        Expression bytes = trees.cast(index, BasicType.LONG);
        Expression stride = stride(pointer.type(), at);
        if (!isOne(stride)) {
            bytes = trees.binary(Operation.MULTIPLY, bytes, stride, at);
        }
        return trees.displace(pointer, backwards ? trees.unary(UnaryOperation.NEGATE, bytes) : bytes);
    }

    private Expression pointerDifference(Expression left, Expression right, int at) {
        Trees trees = analyzer.trees;
        Expression stride = stride(left.type(), at);
        if (Folding.isFalse(stride)) {
            throw analyzer.reject(at, "arithmetic on pointer to an empty aggregate");
        }
        Expression bytes = trees.binary(
                Operation.SUBTRACT, trees.cast(left, BasicType.LONG), trees.cast(right, BasicType.LONG), at);
        return isOne(stride) ? bytes : trees.binary(Operation.DIVIDE_EXACT, bytes, stride, at);
    }

    private static boolean isOne(Expression value) {
        return value instanceof IntegerConstant constant && constant.value() == 1;
    }

    private Expression stride(Type pointer, int at) {
        Type element = pointer.element();
        if (element.isVoid() || element.isFunction()) {
            analyzer.warn(Warning.POINTER_ARITH, at, "pointer of type '" + pointer + "' used in arithmetic");
        } else if (!element.isComplete()) {
            throw analyzer.reject(at, "arithmetic on a pointer to the incomplete type '" + element + "'");
        }
        return analyzer.trees.cast(analyzer.types.size(element, at), BasicType.LONG);
    }

    public Expression compare(Relation relation, Expression rawLeft, Expression rawRight, int at) {
        Trees trees = analyzer.trees;
        Expression left = analyzer.conversions.promoted(rawLeft);
        Expression right = analyzer.conversions.promoted(rawRight);
        Type a = left.type();
        Type b = right.type();
        boolean equality = relation == Relation.EQUAL || relation == Relation.NOT_EQUAL;
        Type common;
        if (a.isReal() && b.isReal()) {
            common = Compatibility.common(a.basic(), b.basic());
            if (common.isInteger() && !common.isSigned() && (mayBeNegative(left) || mayBeNegative(right))) {
                analyzer.warn(
                        Warning.SIGN_COMPARE,
                        at,
                        "comparison of integer expressions of different signedness: '" + a + "' and '" + b + "'");
            }
        } else if (a.isArithmetic() && b.isArithmetic() && equality) {
            return new ComplexArithmetic(trees).compare(relation, left, right);
        } else if ((a.isVector() ? a : b) instanceof VectorType vector
                && fitsVector(a, vector)
                && fitsVector(b, vector)) {
            Type type = b.isVector() && !b.element().isSigned() ? b : vector;
            return new Compare(vector.mask(), relation, toVector(left, type), toVector(right, type), at);
        } else if (a.isPointer() && b.isPointer()) {
            common = a;
            if (!meet(a.element(), b.element())) {
                analyzer.warn(
                        Warning.COMPARE_DISTINCT_POINTER_TYPES,
                        at,
                        "comparison of distinct pointer types lacks a cast");
            }
        } else if ((a.isPointer() && b.isInteger()) || (a.isInteger() && b.isPointer())) {
            common = a.isPointer() ? a : b;
            if (!Conversions.isNullPointer(a.isPointer() ? right : left)) {
                analyzer.warn(Warning.POINTER_INTEGER_COMPARE, at, "comparison between pointer and integer");
            }
        } else {
            throw invalidOperands(a, b, at);
        }
        return Folding.fold(
                new Compare(BasicType.INT, relation, trees.cast(left, common), trees.cast(right, common), at));
    }

    /** Whether a plain signed object or a negative constant is at hand; of computed values too little is known. */
    private static boolean mayBeNegative(Expression value) {
        return value.type().isSigned()
                && (value instanceof IntegerConstant constant
                        ? constant.high() < 0
                        : value instanceof Call || (value instanceof Load && Conversions.bitField(value) == null));
    }

    private static boolean meet(Type a, Type b) {
        return a.isVoid() || b.isVoid() || Compatibility.compatibleUnqualified(a, b);
    }

    /** {@code &&} or {@code ||} of two conditions. */
    public Expression logical(boolean isAnd, Expression left, Expression right, int at) {
        return Folding.fold(new Logical(BasicType.INT, isAnd, left, right, at));
    }

    public Expression comma(Expression rawLeft, Expression rawRight, int at) {
        Expression right = analyzer.conversions.value(rawRight);
        return new Comma(right.type(), analyzer.conversions.discarded(rawLeft), right, at);
    }

    /** {@code first ?: otherwise}. */
    public Expression elvis(Expression rawFirst, Expression rawOtherwise, int at) {
        Conversions conversions = analyzer.conversions;
        Expression first = conversions.promoted(rawFirst);
        conversions.condition(first);
        return analyzer.trees.let(first, value -> conditional(conversions.condition(value), value, rawOtherwise, at));
    }

    public Expression conditional(Expression condition, Expression rawThen, Expression rawOtherwise, int at) {
        Trees trees = analyzer.trees;
        Expression then = analyzer.conversions.promoted(rawThen);
        Expression otherwise = analyzer.conversions.promoted(rawOtherwise);
        Type type = conditionalType(then, otherwise, at);
        if (type.isVector()) {
            otherwise = trees.reinterpret(otherwise, type);
        }
        return Folding.fold(new Conditional(type, condition, trees.cast(then, type), trees.cast(otherwise, type), at));
    }

    private Type conditionalType(Expression then, Expression otherwise, int at) {
        Type a = then.type();
        Type b = otherwise.type();
        if (a.isArithmetic() && b.isArithmetic()) {
            BasicType common = ComplexArithmetic.commonPart(a, b);
            return a.isComplex() || b.isComplex() ? new ComplexType(common) : common;
        }
        if (a == b || a.isVoid() || (a.isVector() && b.isVector() && fitsVector(b, a))) {
            return a;
        }
        if (b.isVoid()) {
            return b;
        }
        if (a.isPointer() && Conversions.isNullPointer(otherwise)) {
            return a;
        }
        if (b.isPointer() && Conversions.isNullPointer(then)) {
            return b;
        }
        if (a.isPointer() && b.isPointer()) {
            Type x = a.element();
            Type y = b.element();
            if (!meet(x, y)) {
                analyzer.warn(
                        Warning.INCOMPATIBLE_POINTER_TYPES, at, "pointer type mismatch in conditional expression");
            }
            boolean alike = Compatibility.compatibleUnqualified(x, y);
            Type element = alike ? Compatibility.composite(x.bare(), y.bare()) : BasicType.VOID;
            return element.qualified(x.qualifiers() | y.qualifiers()).pointer();
        }
        if ((a.isPointer() && b.isInteger()) || (a.isInteger() && b.isPointer())) {
            analyzer.warn(Warning.INT_CONVERSION, at, "pointer/integer type mismatch in conditional expression");
            return a.isPointer() ? a : b;
        }
        throw analyzer.reject(at, "type mismatch in conditional expression: '" + a + "' and '" + b + "'");
    }

    private Rejection invalidOperands(Type a, Type b, int at) {
        return analyzer.reject(at, "invalid operands to binary operator (have '" + a + "' and '" + b + "')");
    }
}
