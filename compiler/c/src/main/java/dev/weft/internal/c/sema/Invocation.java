package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import java.util.List;
import java.util.function.Predicate;

/** One call of a builtin, with checked access to its raw arguments. */
record Invocation(Analyzer analyzer, String name, List<Expression> arguments, int at) {
    Trees trees() {
        return analyzer.trees;
    }

    int count() {
        return arguments.size();
    }

    Expression raw(int index) {
        return arguments.get(index);
    }

    Expression value(int index) {
        return analyzer.conversions.value(raw(index));
    }

    /** An argument whose type must pass a test; {@code kind} says what passes. */
    Expression value(int index, Predicate<Type> test, String kind) {
        Expression value = value(index);
        if (!test.test(value.type())) {
            throw analyzer.reject(
                    value.at(), role(index) + " must be " + kind + ", but has type '" + value.type() + "'");
        }
        return value;
    }

    Expression converted(int index, Type parameter) {
        return analyzer.conversions.assigned(raw(index), parameter, () -> role(index));
    }

    long constant(int index, long minimum, long maximum) {
        return analyzer.integerConstant(raw(index), role(index), minimum, maximum);
    }

    Expression integer(long value) {
        return Integers.of(BasicType.INT, value, at);
    }

    Expression primitive(Builtin builtin, Type type, Expression... operands) {
        return trees().builtin(builtin, type, at, operands);
    }

    Rejection reject(String problem) {
        return analyzer.reject(at, "'" + name + "' " + problem);
    }

    private String role(int index) {
        return "argument " + (index + 1) + " of '" + name + "'";
    }
}
