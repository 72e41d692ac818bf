package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.BuiltinCall;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.StatementExpression;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.Evaluate;
import dev.weft.internal.c.ast.Statement.Loop;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/**
 * Spells out atomic accesses to objects of any type. Those of 1, 2, 4 and 8 bytes become the primitives of {@link
 * Builtin} on unsigned integers; the others call libatomic, as gcc's do. An update for which there is no primitive is a
 * loop around compare-and-exchange.
 */
final class Atomics {
    static final int SEQUENTIAL = 5;

    private static final Map<Operation, Builtin> PRIMITIVES = Map.of(
            Operation.ADD, Builtin.ATOMIC_ADD,
            Operation.SUBTRACT, Builtin.ATOMIC_SUBTRACT,
            Operation.AND, Builtin.ATOMIC_AND,
            Operation.OR, Builtin.ATOMIC_OR,
            Operation.XOR, Builtin.ATOMIC_XOR);

    private final Analyzer analyzer;

    Atomics(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    static boolean isLockFree(long size) {
        return size <= 8 && Long.bitCount(size) == 1;
    }

    /** Reads an {@code _Atomic} place. */
    Expression read(Expression place) {
        return load(analyzer.trees.addressOf(place), SEQUENTIAL);
    }

    /** Assigns to an {@code _Atomic} place. */
    Expression write(Expression place, Expression value) {
        Trees trees = analyzer.trees;
        return trees.let(value, stored -> trees.then(store(trees.addressOf(place), stored, SEQUENTIAL), stored));
    }

    /** Compound assignment to an {@code _Atomic} place; {@code compute} gives the new value from the old. */
    Expression update(
            Expression place,
            Operation operation,
            Expression operand,
            UnaryOperator<Expression> compute,
            boolean givesOld) {
        Trees trees = analyzer.trees;
        Type type = place.type();
        Builtin primitive = PRIMITIVES.get(operation);
        if (primitive != null
                && type.isInteger()
                && !type.isBool()
                && operand.type().isInteger()) {
            return fetch(primitive, trees.addressOf(place), trees.cast(operand, type), SEQUENTIAL, givesOld);
        }
        return retry(trees.addressOf(place), compute, SEQUENTIAL, givesOld);
    }

    Expression load(Expression pointer, int order) {
        Trees trees = analyzer.trees;
        Type type = objectType(pointer);
        if (isLockFree(type.size())) {
            return trees.reinterpret(primitive(Builtin.ATOMIC_LOAD, word(type), order, pointer), type);
        }
        Expression result = trees.hidden(type, pointer.at());
        return trees.then(library("__atomic_load", order, pointer, trees.addressOf(result)), trees.load(result));
    }

    Expression store(Expression pointer, Expression value, int order) {
        return isLockFree(value.type().size())
                ? primitive(Builtin.ATOMIC_STORE, BasicType.VOID, order, pointer, bits(value))
                : library("__atomic_store", order, pointer, inMemory(value));
    }

    Expression exchange(Expression pointer, Expression value, int order) {
        Trees trees = analyzer.trees;
        Type type = objectType(pointer);
        if (isLockFree(type.size())) {
            return trees.reinterpret(primitive(Builtin.ATOMIC_EXCHANGE, word(type), order, pointer, bits(value)), type);
        }
        Expression result = trees.hidden(type, pointer.at());
        return trees.then(
                library("__atomic_exchange", order, pointer, inMemory(value), trees.addressOf(result)),
                trees.load(result));
    }

    /** Gives whether it succeeded, as a _Bool; if not, the value that it found is stored through {@code expected}. */
    Expression compareExchange(Expression pointer, Expression expected, Expression desired, int order) {
        Trees trees = analyzer.trees;
        Type type = objectType(pointer);
        int at = pointer.at();
        if (!isLockFree(type.size())) {
            Expression orders = trees.constant(BasicType.INT, SEQUENTIAL, at);
            return library("__atomic_compare_exchange", SEQUENTIAL, pointer, expected, inMemory(desired), orders);
        }
        Type word = word(type);
        Type wide = Compatibility.promote(word);
        Expression slot = trees.cast(expected, word.qualified(Type.MAY_ALIAS).pointer());
        return trees.let(
                pointer,
                object -> trees.let(
                        slot,
                        bits(desired),
                        (address, replacement) -> trees.let(
                                trees.load(trees.dereference(address)),
                                wanted -> trees.let(
                                        primitive(
                                                Builtin.ATOMIC_COMPARE_EXCHANGE,
                                                word,
                                                order,
                                                object,
                                                wanted,
                                                replacement),
                                        found -> trees.choose(
                                                trees.compare(
                                                        Relation.EQUAL,
                                                        trees.cast(found, wide),
                                                        trees.cast(wanted, wide)),
                                                trees.constant(BasicType.BOOL, 1, at),
                                                trees.then(
                                                        trees.assign(trees.dereference(address), found),
                                                        trees.constant(BasicType.BOOL, 0, at)))))));
    }

    /** Arithmetic on an integer, or on a pointer as if it were one. */
    Expression fetch(Builtin primitive, Expression pointer, Expression value, int order, boolean givesOld) {
        Trees trees = analyzer.trees;
        Type type = objectType(pointer);
        return trees.let(trees.cast(value, word(type)), operand -> {
            UnaryOperator<Expression> compute = old -> trees.cast(apply(primitive, old, operand), type);
            if (!isLockFree(type.size())) {
                return retry(pointer, compute, order, givesOld);
            }
            Expression old = primitive(primitive, word(type), order, pointer, operand);
            return givesOld ? trees.cast(old, type) : compute.apply(old);
        });
    }

    private Expression apply(Builtin primitive, Expression old, Expression operand) {
        Trees trees = analyzer.trees;
        Type type = BasicType.integer(Math.max(4, operand.type().size()), false);
        Operation operation = switch (primitive) {
            case ATOMIC_ADD -> Operation.ADD;
            case ATOMIC_SUBTRACT -> Operation.SUBTRACT;
            case ATOMIC_OR -> Operation.OR;
            case ATOMIC_XOR -> Operation.XOR;
            default -> Operation.AND;
        };
        Expression result = trees.binary(operation, trees.cast(old, type), trees.cast(operand, type));
        return primitive == Builtin.ATOMIC_NAND ? trees.unary(UnaryOperation.COMPLEMENT, result) : result;
    }

    private Expression retry(Expression address, UnaryOperator<Expression> compute, int order, boolean givesOld) {
        Trees trees = analyzer.trees;
        Frame frame = analyzer.frame();
        Type type = objectType(address);
        int at = address.at();
        Expression old = trees.hidden(type, at);
        Expression next = trees.hidden(type, at);
        return trees.let(address, pointer -> {
            Expression exchanged = compareExchange(pointer, trees.addressOf(old), trees.load(next), order);
            Statement loop = new Loop(
                    trees.unary(UnaryOperation.NOT, exchanged),
                    false,
                    new Evaluate(trees.assign(next, compute.apply(trees.load(old))), at),
                    null,
                    frame.newLabel(""),
                    frame.newLabel(""),
                    at);
            List<Statement> statements = List.of(new Evaluate(trees.assign(old, load(pointer, 0)), at), loop);
            return new StatementExpression(type, statements, trees.load(givesOld ? old : next), at);
        });
    }

    private Expression primitive(Builtin builtin, Type type, int order, Expression... operands) {
        int at = operands[0].at();
        List<Expression> arguments = new ArrayList<>(List.of(operands));
        arguments.add(Integers.of(BasicType.INT, order, at));
        return new BuiltinCall(type, builtin, arguments, at);
    }

    private Expression library(String name, int order, Expression... operands) {
        int at = operands[0].at();
        List<Expression> arguments = new ArrayList<>(List.of(operands));
        arguments.add(
                0, Integers.of(BasicType.UNSIGNED_LONG, objectType(operands[0]).size(), at));
        arguments.add(Integers.of(BasicType.INT, order, at));
        return analyzer.trees.call(analyzer.library.require(name, at), at, arguments.toArray(Expression[]::new));
    }

    private Expression inMemory(Expression value) {
        return analyzer.trees.addressOf(analyzer.trees.materialize(value));
    }

    private Expression bits(Expression value) {
        return analyzer.trees.reinterpret(value, word(value.type()));
    }

    private static Type objectType(Expression pointer) {
        return pointer.type().element().bare();
    }

    private static BasicType word(Type type) {
        return BasicType.integer(type.size(), false);
    }
}
