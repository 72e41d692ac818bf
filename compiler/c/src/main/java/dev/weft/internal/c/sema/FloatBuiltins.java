package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.FloatConstant;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.constant.ExactFloat;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.Type;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.BinaryOperator;
import java.util.function.IntFunction;

/** The builtins that make, classify and compare floating values, and that work on their signs. */
final class FloatBuiltins {
    private static final List<String> SUFFIXES = List.of("", "f", "l", "f32", "f64", "f128", "f32x", "f64x", "q");
    private static final Map<String, Relation> RELATIONS = Map.of(
            "isgreater", Relation.GREATER,
            "isgreaterequal", Relation.GREATER_OR_EQUAL,
            "isless", Relation.LESS,
            "islessequal", Relation.LESS_OR_EQUAL);

    private final Trees trees;

    FloatBuiltins(Analyzer analyzer) {
        this.trees = analyzer.trees;
    }

    static void addTo(Builtins.Table table) {
        for (String suffix : SUFFIXES) {
            Builtins.Rule infinity = call -> ExactFloat.infinity(false).encode(type(call, suffix), call.at());
            table.add("inf" + suffix, 0, infinity);
            table.add("huge_val" + suffix, 0, infinity);
            table.add("nan" + suffix, 1, call -> nan(call, type(call, suffix), true));
            table.add("nans" + suffix, 1, call -> nan(call, type(call, suffix), false));
            table.add("fabs" + suffix, 1, call -> of(call).absolute(call.converted(0, type(call, suffix))));
            table.add(
                    "copysign" + suffix,
                    2,
                    call -> of(call).copySign(
                                    call.converted(0, type(call, suffix)), call.converted(1, type(call, suffix))));
        }
        for (String suffix : List.of("", "f", "l")) {
            addTest(table, "isnan", suffix, FloatBuiltins::isNan);
            addTest(table, "isinf", suffix, FloatBuiltins::infinitySign);
            addTest(table, "finite", suffix, FloatBuiltins::isFinite);
            addTest(table, "signbit", suffix, FloatBuiltins::signBit);
            table.add("powi" + suffix, 2, call -> power(call, type(call, suffix)));
        }
        addTest(table, "isinf_sign", "", FloatBuiltins::infinitySign);
        addTest(table, "isfinite", "", FloatBuiltins::isFinite);
        addTest(table, "isnormal", "", FloatBuiltins::isNormal);
        table.add("fpclassify", 6, call -> of(call).classify(call));
        table.add("complex", 2, FloatBuiltins::complex);
        RELATIONS.forEach((name, relation) -> table.add(
                name, 2, call -> comparing(call, (a, b) -> call.trees().compare(relation, a, b))));
        table.add(
                "islessgreater",
                2,
                call -> comparing(
                        call,
                        (a, b) -> call.trees()
                                .logical(
                                        false,
                                        call.trees().compare(Relation.LESS, a, b),
                                        call.trees().compare(Relation.GREATER, a, b))));
        table.add(
                "isunordered",
                2,
                call -> comparing(call, (a, b) -> call.trees().logical(false, of(call).isNan(a), of(call).isNan(b))));
    }

    private static FloatBuiltins of(Invocation call) {
        return new FloatBuiltins(call.analyzer());
    }

    private static BasicType type(Invocation call, String suffix) {
        return Objects.requireNonNull(Numbers.floatingType(suffix, call.analyzer().model));
    }

    private static void addTest(
            Builtins.Table table, String name, String suffix, BiFunction<FloatBuiltins, Expression, Expression> test) {
        table.add(
                name + suffix,
                1,
                call -> call.trees()
                        .let(
                                suffix.isEmpty() ? floating(call, 0) : call.converted(0, type(call, suffix)),
                                x -> test.apply(of(call), x)));
    }

    private static Expression floating(Invocation call, int index) {
        return call.value(index, Type::isFloating, "of floating type");
    }

    private static Expression nan(Invocation call, BasicType type, boolean quiet) {
        String text = LibraryCalls.constantString(call.value(0));
        if (text == null || !text.matches("(0[xX][0-9a-fA-F]{1,32}|0[0-7]{0,43}|[1-9][0-9]{0,39})?")) {
            throw call.reject("needs a string literal that is empty or holds a number");
        }
        int radix = text.startsWith("0x") || text.startsWith("0X") ? 16 : text.startsWith("0") ? 8 : 10;
        BigInteger payload = new BigInteger("0" + text.substring(radix == 16 ? 2 : 0), radix);
        return ExactFloat.nan(type.floatFormat(), payload, quiet).encode(type, call.at());
    }

    private static Expression power(Invocation call, BasicType type) {
        String name = switch (type.floatFormat()) {
            case SINGLE -> "__powisf2";
            case DOUBLE -> "__powidf2";
            case X87 -> "__powixf2";
            case QUAD -> "__powitf2";
        };
        Function function = call.analyzer().library.require(name, call.at());
        return call.trees().call(function, call.at(), call.converted(0, type), call.converted(1, BasicType.INT));
    }

    private static Expression complex(Invocation call) {
        Expression real = floating(call, 0);
        return call.trees().pair(real, call.value(1, real.type()::equals, "of the type of the first"));
    }

    private static Expression comparing(Invocation call, BinaryOperator<Expression> comparison) {
        Expression left = call.value(0, Type::isReal, "a real number");
        Expression right = call.value(1, Type::isReal, "a real number");
        Type common = Compatibility.common(left.type().basic(), right.type().basic());
        if (!common.isFloating()) {
            throw call.reject("needs a floating argument");
        }
        return call.trees().let(call.trees().cast(left, common), call.trees().cast(right, common), comparison);
    }

    private Expression classify(Invocation call) {
        IntFunction<Expression> answer = index -> call.converted(index, BasicType.INT);
        return trees.let(floating(call, 5), x -> {
            Expression small = trees.choose(trees.compare(Relation.EQUAL, x, 0), answer.apply(4), answer.apply(3));
            Expression finite = trees.choose(isNormal(x), answer.apply(2), small);
            return trees.choose(isNan(x), answer.apply(0), trees.choose(isFinite(x), finite, answer.apply(1)));
        });
    }

    private Expression isNan(Expression x) {
        return trees.compare(Relation.NOT_EQUAL, x, x);
    }

    private Expression infinitySign(Expression x) {
        return trees.binary(
                Operation.SUBTRACT,
                trees.compare(Relation.EQUAL, x, ExactFloat.infinity(false).encode(x.type(), x.at())),
                trees.compare(Relation.EQUAL, x, ExactFloat.infinity(true).encode(x.type(), x.at())));
    }

    private Expression isFinite(Expression x) {
        return trees.compare(
                Relation.LESS, absolute(x), ExactFloat.infinity(false).encode(x.type(), x.at()));
    }

    private Expression isNormal(Expression x) {
        ExactFloat smallest =
                ExactFloat.scaled(BigInteger.ONE, x.type().basic().floatFormat().minExponent());
        Expression large = trees.compare(Relation.GREATER_OR_EQUAL, absolute(x), smallest.encode(x.type(), x.at()));
        return trees.logical(true, large, isFinite(x));
    }

    private Expression signBit(Expression x) {
        if (x instanceof FloatConstant constant) {
            return Integers.truth(ExactFloat.of(constant).negative(), x.at());
        }
        if (x.type().size() <= 8) {
            return trees.compare(
                    Relation.LESS,
                    trees.reinterpret(x, BasicType.integer(x.type().size(), true)),
                    0);
        }
        int signByte = x.type().basic().floatFormat().signBit() / 8;
        Expression top = trees.load(trees.view(trees.materialize(x), BasicType.SIGNED_CHAR, signByte));
        return trees.compare(Relation.LESS, trees.cast(top, BasicType.INT), 0);
    }

    Expression absolute(Expression value) {
        if (value.type().size() <= 8 && !(value instanceof FloatConstant)) {
            return trees.builtin(Builtin.FLOAT_ABSOLUTE, value.type(), value.at(), value);
        }
        return trees.let(value, x -> trees.choose(signBit(x), trees.unary(UnaryOperation.NEGATE, x), x));
    }

    Expression copySign(Expression magnitude, Expression sign) {
        Type type = magnitude.type();
        if (type.size() > 8 || sign instanceof FloatConstant) {
            return trees.let(
                    absolute(magnitude), x -> trees.choose(signBit(sign), trees.unary(UnaryOperation.NEGATE, x), x));
        }
        BasicType word = BasicType.integer(type.size(), false);
        long signMask = 1L << (word.bits() - 1);
        Expression bits = trees.binary(
                Operation.OR,
                trees.binary(Operation.AND, trees.reinterpret(magnitude, word), ~signMask),
                trees.binary(Operation.AND, trees.reinterpret(sign, word), signMask));
        return trees.reinterpret(bits, type);
    }
}
