package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.AddressOf;
import dev.weft.internal.c.ast.Expression.Binary;
import dev.weft.internal.c.ast.Expression.Compare;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.PointerAdd;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Expression.Unary;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.constant.Evaluator;
import dev.weft.internal.c.constant.Folding;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;

/**
 * {@code __builtin_constant_p} and {@code __builtin_object_size}. What the expression shows is answered at once. When
 * optimizing, a question about local variables stays open, as a call that the dataflow stage answers after inlining.
 */
final class ValueQueries {
    private ValueQueries() {}

    static void addTo(Builtins.Table table) {
        table.add("constant_p", 1, ValueQueries::isConstant);
        table.add("object_size", 2, ValueQueries::objectSize);
        table.add("dynamic_object_size", 2, ValueQueries::objectSize);
    }

    private static Expression isConstant(Invocation call) {
        Expression value = call.analyzer().conversions.discarded(call.raw(0));
        if (value.type().isInteger()
                && value.type().size() <= 8
                && !Folding.isConstant(value)
                && mayAskLater(call, value)) {
            return askLater(call, Evaluator.CONSTANT_QUERY, value);
        }
        Expression reduced = call.analyzer().evaluator.reduce(value);
        boolean literal = reduced instanceof AddressOf address && address.place() instanceof StringLiteral;
        return Integers.truth(literal || Folding.isConstant(reduced), call.at());
    }

    /** Kinds 0 and 1 ask for an upper bound, 2 and 3 for a lower one; the odd ones mean the innermost member. */
    private static Expression objectSize(Invocation call) {
        long kind = call.constant(1, 0, 3);
        Expression pointer = call.analyzer().conversions.discarded(call.raw(0));
        long size = ObjectSizes.remaining(pointer, kind % 2 == 1);
        if (size == ObjectSizes.UNKNOWN && kind < 2 && pointer.type().isPointer() && mayAskLater(call, pointer)) {
            return askLater(call, Evaluator.SIZE_QUERY, pointer);
        }
        return Integers.of(BasicType.UNSIGNED_LONG, size == ObjectSizes.UNKNOWN && kind >= 2 ? 0 : size, call.at());
    }

    private static Expression askLater(Invocation call, String question, Expression value) {
        Function function = call.analyzer().library.require(question, call.at());
        function.set(Symbol.Flag.CONST);
        return call.trees().call(function, call.at(), value);
    }

    private static boolean mayAskLater(Invocation call, Expression value) {
        return call.analyzer().dialect.optimizing() && call.analyzer().frame().inFunction() && isHarmless(value);
    }

    /** Whether evaluating a value, which the program does not ask for, can neither fail nor be noticed. */
    private static boolean isHarmless(Expression value) {
        if (value instanceof Load load) {
            return load.place() instanceof Reference reference
                    && reference.symbol() instanceof Variable variable
                    && variable.storage() == Variable.Storage.AUTOMATIC
                    && !variable.type().has(Type.VOLATILE);
        } else if (value instanceof Convert convert) {
            return isHarmless(convert.operand());
        } else if (value instanceof Unary unary) {
            return isHarmless(unary.operand());
        } else if (value instanceof Binary binary) {
            boolean divides = binary.operation() == Operation.DIVIDE
                    || binary.operation() == Operation.DIVIDE_EXACT
                    || binary.operation() == Operation.REMAINDER;
            return value.type().isInteger()
                    && (!divides || Folding.isTrue(binary.right()))
                    && isHarmless(binary.left())
                    && isHarmless(binary.right());
        } else if (value instanceof Compare compare) {
            return isHarmless(compare.left()) && isHarmless(compare.right());
        } else if (value instanceof PointerAdd add) {
            return isHarmless(add.pointer()) && isHarmless(add.bytes());
        }
        return value instanceof IntegerConstant || Evaluator.isQuery(value, Evaluator.SIZE_QUERY);
    }
}
