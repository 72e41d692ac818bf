package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.constant.Folding;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.Type;
import java.math.BigInteger;
import java.util.Map;
import java.util.function.BiFunction;

/** The builtins that count and move bits, and those that detect overflow. */
final class IntegerBuiltins {
    private static final Map<String, BasicType> SUFFIXES =
            Map.of("", BasicType.INT, "l", BasicType.LONG, "ll", BasicType.LONG_LONG);
    private static final Map<String, Operation> CHECKED =
            Map.of("add", Operation.ADD, "sub", Operation.SUBTRACT, "mul", Operation.MULTIPLY);

    private final Trees trees;

    private IntegerBuiltins(Invocation call) {
        this.trees = call.trees();
    }

    static void addTo(Builtins.Table table) {
        SUFFIXES.forEach((suffix, type) -> {
            addBitRule(table, "clz" + suffix, type, (self, x) -> self.count(Builtin.COUNT_LEADING_ZEROS, x));
            addBitRule(table, "ctz" + suffix, type, (self, x) -> self.count(Builtin.COUNT_TRAILING_ZEROS, x));
            addBitRule(table, "popcount" + suffix, type, (self, x) -> self.count(Builtin.POPULATION_COUNT, x));
            addBitRule(table, "parity" + suffix, type, IntegerBuiltins::parity);
            addBitRule(table, "ffs" + suffix, type, IntegerBuiltins::firstSet);
            addBitRule(table, "clrsb" + suffix, type, IntegerBuiltins::redundantSignBits);
            CHECKED.forEach((name, operation) -> {
                table.add("s" + name + suffix + "_overflow", 3, call -> typed(call, operation, type));
                table.add("u" + name + suffix + "_overflow", 3, call -> typed(call, operation, type.unsigned()));
            });
        });
        for (int bytes = 2; bytes <= 16; bytes *= 2) {
            addBitRule(table, "bswap" + bytes * 8, BasicType.integer(bytes, false), IntegerBuiltins::swap);
        }
        CHECKED.forEach((name, operation) -> {
            table.add(name + "_overflow", 3, call -> generic(call, operation));
            table.add(name + "_overflow_p", 3, call -> predicate(call, operation));
        });
    }

    private static void addBitRule(
            Builtins.Table table,
            String name,
            BasicType type,
            BiFunction<IntegerBuiltins, Expression, Expression> rule) {
        table.add(name, 1, call -> rule.apply(new IntegerBuiltins(call), call.converted(0, type.unsigned())));
    }

    private Expression count(Builtin builtin, Expression value) {
        if (!(value instanceof IntegerConstant constant)) {
            return trees.builtin(builtin, BasicType.INT, value.at(), value);
        }
        int width = value.type().basic().bits();
        int result = switch (builtin) {
            case COUNT_LEADING_ZEROS -> Long.numberOfLeadingZeros(constant.value()) - (64 - width);
            case COUNT_TRAILING_ZEROS -> Math.min(width, Long.numberOfTrailingZeros(constant.value()));
            default -> Long.bitCount(constant.value());
        };
        return Integers.of(BasicType.INT, result, value.at());
    }

    private Expression parity(Expression value) {
        return trees.binary(Operation.AND, count(Builtin.POPULATION_COUNT, value), 1);
    }

    private Expression firstSet(Expression value) {
        return trees.let(
                value,
                x -> trees.choose(
                        x,
                        trees.binary(Operation.ADD, count(Builtin.COUNT_TRAILING_ZEROS, x), 1),
                        Integers.truth(false, x.at())));
    }

    private Expression redundantSignBits(Expression value) {
        BasicType type = value.type().basic();
        return trees.let(value, x -> {
            Expression signed = trees.cast(x, BasicType.integer(type.size(), true));
            Expression sign = trees.cast(trees.binary(Operation.SHIFT_RIGHT, signed, type.bits() - 1), type);
            Expression shifted = trees.binary(Operation.SHIFT_LEFT, trees.binary(Operation.XOR, x, sign), 1);
            return count(Builtin.COUNT_LEADING_ZEROS, trees.binary(Operation.OR, shifted, 1));
        });
    }

    private Expression swap(Expression value) {
        Type type = value.type();
        if (type.size() == 16) {
            return trees.let(value, x -> {
                Expression low = trees.cast(swap(trees.cast(x, BasicType.UNSIGNED_LONG)), type);
                Expression high = trees.cast(trees.binary(Operation.SHIFT_RIGHT, x, 64), BasicType.UNSIGNED_LONG);
                return trees.binary(
                        Operation.OR, trees.binary(Operation.SHIFT_LEFT, low, 64), trees.cast(swap(high), type));
            });
        }
        return value instanceof IntegerConstant constant
                ? Integers.of(
                        type,
                        Long.reverseBytes(constant.value())
                                >>> (64 - type.basic().bits()),
                        value.at())
                : trees.builtin(Builtin.BYTE_SWAP, type, value.at(), value);
    }

    private static Expression typed(Invocation call, Operation operation, BasicType type) {
        return new IntegerBuiltins(call)
                .storing(
                        operation, call.converted(0, type), call.converted(1, type), call.converted(2, type.pointer()));
    }

    private static Expression generic(Invocation call, Operation operation) {
        Expression result = call.value(
                2,
                type -> type.isPointer()
                        && type.element().isInteger()
                        && !type.element().isBool()
                        && !type.element().has(Type.CONST),
                "a pointer to a modifiable integer");
        return new IntegerBuiltins(call).storing(operation, operand(call, 0), operand(call, 1), result);
    }

    private static Expression predicate(Invocation call, Operation operation) {
        Expression sample = operand(call, 2);
        BasicType type = sample.type().basic();
        Field field = Conversions.bitField(sample);
        int width = field == null ? type.bits() : field.bitWidth();
        IntegerBuiltins self = new IntegerBuiltins(call);
        Expression overflows = call.trees()
                .let(operand(call, 0), operand(call, 1), (a, b) -> self.overflows(operation, a, b, type, width));
        return Folding.isConstant(overflows) && sample instanceof Load
                ? overflows
                : call.trees().then(sample, overflows);
    }

    private static Expression operand(Invocation call, int index) {
        return call.value(index, Type::isInteger, "an integer");
    }

    private Expression storing(Operation operation, Expression left, Expression right, Expression pointer) {
        BasicType type = pointer.type().element().basic();
        Type wrapping = BasicType.integer(Math.max(4, type.size()), false);
        return trees.let(left, right, (a, b) -> {
            Expression wrapped = trees.binary(operation, trees.cast(a, wrapping), trees.cast(b, wrapping));
            return trees.then(
                    trees.assign(
                            trees.dereference(pointer),
                            trees.cast(wrapped, pointer.type().element())),
                    overflows(operation, a, b, type, type.bits()));
        });
    }

    /** Whether the exact result does not fit in {@code width} bits with the signedness of {@code type}. */
    private Expression overflows(Operation operation, Expression a, Expression b, BasicType type, int width) {
        boolean uniform = a.type().basic() == type && b.type().basic() == type && width == type.bits();
        if (uniform && type.size() >= 4 && operation != Operation.MULTIPLY) {
            return trees.cast(carries(operation, a, b, type), BasicType.BOOL);
        }
        boolean negative = a.type().isSigned() || b.type().isSigned() || operation == Operation.SUBTRACT;
        int first = a.type().basic().bits();
        int second = b.type().basic().bits();
        int needed = operation == Operation.MULTIPLY ? first + second : Math.max(first, second) + 2;
        BigInteger maximum =
                BigInteger.ONE.shiftLeft(type.isSigned() ? width - 1 : width).subtract(BigInteger.ONE);
        BigInteger minimum = type.isSigned() ? maximum.not() : BigInteger.ZERO;
        if (needed > 128) {
            return trees.cast(byMagnitudes(operation, a, b, minimum, maximum), BasicType.BOOL);
        }
        BasicType wide = BasicType.integer(needed <= 64 ? 8 : 16, negative);
        Expression low = Integers.of(wide, minimum.max(Integers.minimum(wide)), a.at());
        Expression high = Integers.of(wide, maximum.min(Integers.maximum(wide)), a.at());
        Expression outside = trees.let(trees.binary(operation, trees.cast(a, wide), trees.cast(b, wide)), exact -> {
            Expression above = trees.compare(Relation.GREATER, exact, high);
            return negative ? trees.binary(Operation.OR, trees.compare(Relation.LESS, exact, low), above) : above;
        });
        return trees.cast(outside, BasicType.BOOL);
    }

    /** Addition or subtraction within one type, by the carry or by the signs of operands and result. */
    private Expression carries(Operation operation, Expression left, Expression right, BasicType type) {
        Expression a = trees.cast(left, type.unsigned());
        Expression b = trees.cast(right, type.unsigned());
        boolean adds = operation == Operation.ADD;
        return trees.let(trees.binary(operation, a, b), result -> {
            if (!type.isSigned()) {
                return adds ? trees.compare(Relation.LESS, result, a) : trees.compare(Relation.LESS, a, b);
            }
            Expression signs = trees.binary(
                    Operation.AND,
                    trees.binary(Operation.XOR, a, result),
                    trees.binary(Operation.XOR, b, adds ? result : a));
            return trees.compare(Relation.LESS, trees.cast(signs, type), 0);
        });
    }

    /** For operands of 128 bits, where no type holds the exact result: computes with signs and magnitudes. */
    private Expression byMagnitudes(
            Operation operation, Expression a, Expression b, BigInteger minimum, BigInteger maximum) {
        Type type = BasicType.UNSIGNED_INT128;
        Expression below = Integers.of(type, minimum.negate(), a.at());
        Expression above = Integers.of(type, maximum, a.at());
        Expression minusA = isNegative(a);
        Expression minusB =
                operation == Operation.SUBTRACT ? trees.unary(UnaryOperation.NOT, isNegative(b)) : isNegative(b);
        Expression differ = trees.binary(Operation.XOR, minusA, minusB);
        return trees.let(magnitude(a), magnitude(b), (x, y) -> {
            if (operation == Operation.MULTIPLY) {
                Expression room = trees.binary(Operation.DIVIDE, trees.choose(differ, below, above), y);
                return trees.logical(true, y, trees.compare(Relation.GREATER, x, room));
            }
            Expression limitA = trees.choose(minusA, below, above);
            Expression sum = trees.binary(Operation.ADD, x, y);
            return trees.choose(
                    differ,
                    trees.choose(
                            trees.compare(Relation.GREATER, x, y),
                            trees.compare(Relation.GREATER, trees.binary(Operation.SUBTRACT, x, y), limitA),
                            trees.compare(
                                    Relation.GREATER,
                                    trees.binary(Operation.SUBTRACT, y, x),
                                    trees.choose(minusB, below, above))),
                    trees.logical(
                            false, trees.compare(Relation.LESS, sum, x), trees.compare(Relation.GREATER, sum, limitA)));
        });
    }

    private Expression isNegative(Expression value) {
        return trees.compare(Relation.LESS, trees.cast(value, Compatibility.promote(value.type())), 0);
    }

    private Expression magnitude(Expression value) {
        Expression wide = trees.cast(value, BasicType.UNSIGNED_INT128);
        return trees.choose(isNegative(value), trees.unary(UnaryOperation.NEGATE, wide), wide);
    }
}
