package dev.weft.internal.c.lower;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.BuiltinCall;
import dev.weft.internal.c.ast.Expression.Comma;
import dev.weft.internal.c.ast.Expression.Compare;
import dev.weft.internal.c.ast.Expression.Conversion;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Logical;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.Unary;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;

/** Lowers conditions, to branches or to truth values. {@code __builtin_expect} becomes the hints of the branches. */
final class Conditions {
    /** The chance, in percent, of what the program says to expect. */
    static final int LIKELY = 95;

    static final int UNLIKELY = 100 - LIKELY;

    private final FunctionLowering function;
    private final Emitter code;

    Conditions(FunctionLowering function) {
        this.function = function;
        this.code = function.code;
    }

    /** Whether an expression is by its form either 0 or 1. */
    static boolean givesTruth(Expression expression) {
        return (expression instanceof Compare && !expression.type().isVector())
                || expression instanceof Logical
                || (expression instanceof Unary unary && unary.operation() == UnaryOperation.NOT)
                || (expression instanceof Convert convert && convert.conversion() == Conversion.TO_BOOL);
    }

    /** Ends the current block, and goes to one of two by whether a condition is other than zero. */
    void branch(Expression condition, Block ifTrue, Block ifFalse) {
        branch(condition, ifTrue, ifFalse, 0);
    }

    /** An i1 that says whether a condition is other than zero. */
    Value truth(Expression expression) {
        Expression condition = unwrap(expression);
        if (condition instanceof IntegerConstant constant) {
            return code.ir.function().constant(!constant.isZero());
        }
        if (condition instanceof Compare compare) {
            Value[] left = function.expressions.evaluate(compare.left());
            Value[] right = function.expressions.evaluate(compare.right());
            code.at(compare.at());
            return function.operations.compare(
                    compare.relation(), compare.left().type(), left, right);
        }
        if (condition instanceof Unary unary && unary.operation() == UnaryOperation.NOT) {
            return code.ir.unary(Op.NOT, truth(unary.operand()));
        }
        if (condition instanceof Logical logical) {
            Block right = code.newBlock();
            Block decided = code.newBlock();
            branch(logical.left(), logical.isAnd() ? right : decided, logical.isAnd() ? decided : right);
            Emitter.Join join = code.newJoin();
            code.start(decided);
            join.arrive(code.ir.function().constant(!logical.isAnd()));
            code.start(right);
            join.arrive(truth(logical.right()));
            return join.resume()[0];
        }
        Type type = condition.type();
        Value[] value = function.expressions.evaluate(condition);
        return function.operations.compare(Relation.NOT_EQUAL, type, value, function.expressions.number(type, 0, 0));
    }

    private void branch(Expression expression, Block ifTrue, Block ifFalse, int chance) {
        Expression condition = unwrap(expression);
        int opposite = chance == 0 ? 0 : 100 - chance;
        if (condition instanceof Logical logical) {
            // Of a && b, only the expectation that it holds says something about each operand.
            int each = logical.isAnd() == (chance > 50) ? chance : 0;
            Block right = code.newBlock();
            branch(logical.left(), logical.isAnd() ? right : ifTrue, logical.isAnd() ? ifFalse : right, each);
            code.start(right);
            branch(logical.right(), ifTrue, ifFalse, chance);
        } else if (condition instanceof Unary unary && unary.operation() == UnaryOperation.NOT) {
            branch(unary.operand(), ifFalse, ifTrue, opposite);
        } else if (condition instanceof Compare compare && isZeroTest(compare)) {
            boolean same = compare.relation() == Relation.NOT_EQUAL;
            branch(compare.left(), same ? ifTrue : ifFalse, same ? ifFalse : ifTrue, same ? chance : opposite);
        } else if (condition instanceof BuiltinCall call && call.builtin() == Builtin.EXPECT) {
            boolean zero = call.arguments().get(1) instanceof IntegerConstant expected && expected.isZero();
            branch(call.arguments().get(0), ifTrue, ifFalse, zero ? UNLIKELY : LIKELY);
        } else if (condition instanceof Comma comma) {
            function.expressions.discard(comma.first());
            branch(comma.second(), ifTrue, ifFalse, chance);
        } else {
            code.branch(truth(condition), ifTrue, ifFalse, chance);
        }
    }

    private static boolean isZeroTest(Compare compare) {
        return (compare.relation() == Relation.EQUAL || compare.relation() == Relation.NOT_EQUAL)
                && compare.right() instanceof IntegerConstant zero
                && zero.isZero();
    }

    /** Drops the conversions that keep zero and the other values apart. */
    private static Expression unwrap(Expression expression) {
        Expression inner = expression;
        while (inner instanceof Convert convert
                && (convert.conversion() == Conversion.TO_BOOL
                        || (convert.conversion() == Conversion.INTEGER
                                && convert.type().size()
                                        >= convert.operand().type().size()))) {
            inner = convert.operand();
        }
        return inner;
    }
}
