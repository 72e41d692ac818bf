package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.ComplexType;
import dev.weft.internal.c.type.Type;

/**
 * Spells out arithmetic on complex numbers with their parts. A real operand stays real, as C17 G.5 asks: adding a zero
 * imaginary part to it would spoil signed zeros and infinities. Floating products and quotients of two complex numbers
 * are left to the run-time library, which recovers infinities from NaNs.
 */
final class ComplexArithmetic {
    private final Trees trees;

    ComplexArithmetic(Trees trees) {
        this.trees = trees;
    }

    static BasicType commonPart(Type a, Type b) {
        return Compatibility.common(partType(a), partType(b));
    }

    private static BasicType partType(Type type) {
        return (type.isComplex() ? type.element() : type).basic();
    }

    /** The negation, or the conjugate if the real part is to stay. */
    Expression negate(Expression value, boolean realToo) {
        Type promoted = Compatibility.promote(value.type().element());
        Expression result = trees.let(
                widen(value, promoted),
                z -> trees.pair(
                        realToo ? trees.unary(UnaryOperation.NEGATE, real(z)) : real(z),
                        trees.unary(UnaryOperation.NEGATE, imaginary(z))));
        return trees.cast(result, value.type());
    }

    Expression binary(Operation operation, Expression left, Expression right, int at) {
        BasicType common = commonPart(left.type(), right.type());
        Type part = Compatibility.promote(common);
        Expression x = widen(left, part);
        Expression y = widen(right, part);
        if (operation == Operation.DIVIDE && y.type().isComplex()) {
            x = trees.cast(x, y.type());
        }
        boolean additive = operation == Operation.ADD || operation == Operation.SUBTRACT;
        if (!additive && part.isFloating() && x.type().isComplex() && y.type().isComplex()) {
            return trees.binary(operation, x, y, at);
        }
        Expression result = trees.let(x, y, (a, b) -> additive ? add(operation, a, b) : multiply(operation, a, b));
        return trees.cast(result, new ComplexType(common));
    }

    Expression compare(Relation relation, Expression left, Expression right) {
        Type type = new ComplexType(
                Compatibility.promote(commonPart(left.type(), right.type())).basic());
        return trees.let(
                trees.cast(left, type),
                trees.cast(right, type),
                (a, b) -> trees.logical(
                        relation == Relation.EQUAL,
                        trees.compare(relation, real(a), real(b)),
                        trees.compare(relation, imaginary(a), imaginary(b))));
    }

    private Expression add(Operation operation, Expression a, Expression b) {
        Expression imaginary;
        if (!b.type().isComplex()) {
            imaginary = imaginary(a);
        } else if (a.type().isComplex()) {
            imaginary = trees.binary(operation, imaginary(a), imaginary(b));
        } else {
            imaginary = operation == Operation.ADD ? imaginary(b) : trees.unary(UnaryOperation.NEGATE, imaginary(b));
        }
        return trees.pair(trees.binary(operation, real(a), real(b)), imaginary);
    }

    private Expression multiply(Operation operation, Expression a, Expression b) {
        if (!b.type().isComplex()) {
            return trees.pair(trees.binary(operation, real(a), b), trees.binary(operation, imaginary(a), b));
        }
        if (!a.type().isComplex()) {
            return trees.pair(times(a, real(b)), times(a, imaginary(b)));
        }
        if (operation == Operation.MULTIPLY) {
            return trees.pair(
                    trees.binary(Operation.SUBTRACT, times(real(a), real(b)), times(imaginary(a), imaginary(b))),
                    trees.binary(Operation.ADD, times(real(a), imaginary(b)), times(imaginary(a), real(b))));
        }
        Expression norm = trees.binary(Operation.ADD, times(real(b), real(b)), times(imaginary(b), imaginary(b)));
        Expression real = trees.binary(Operation.ADD, times(real(a), real(b)), times(imaginary(a), imaginary(b)));
        Expression imaginary =
                trees.binary(Operation.SUBTRACT, times(imaginary(a), real(b)), times(real(a), imaginary(b)));
        return trees.let(
                norm, n -> trees.pair(trees.binary(operation, real, n), trees.binary(operation, imaginary, n)));
    }

    private Expression widen(Expression value, Type part) {
        return trees.cast(value, value.type().isComplex() ? new ComplexType(part.basic()) : part);
    }

    private Expression times(Expression a, Expression b) {
        return trees.binary(Operation.MULTIPLY, a, b);
    }

    private Expression real(Expression value) {
        return value.type().isComplex() ? trees.part(value, false) : value;
    }

    private Expression imaginary(Expression value) {
        return trees.part(value, true);
    }
}
