package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.AddressOf;
import dev.weft.internal.c.ast.Expression.Assign;
import dev.weft.internal.c.ast.Expression.Binary;
import dev.weft.internal.c.ast.Expression.BuiltinCall;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Expression.Comma;
import dev.weft.internal.c.ast.Expression.Compare;
import dev.weft.internal.c.ast.Expression.ComplexPair;
import dev.weft.internal.c.ast.Expression.ComplexPart;
import dev.weft.internal.c.ast.Expression.CompoundLiteral;
import dev.weft.internal.c.ast.Expression.Conditional;
import dev.weft.internal.c.ast.Expression.Conversion;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.Dereference;
import dev.weft.internal.c.ast.Expression.Let;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Logical;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.PointerAdd;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.Temporary;
import dev.weft.internal.c.ast.Expression.Unary;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Initializer;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.constant.Folding;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.ComplexType;
import dev.weft.internal.c.type.FunctionType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;

/**
 * Builds folded trees from operands that are already checked and converted. It reports nothing, and is the vocabulary
 * in which the rest of analysis spells out what has no node of its own.
 */
public final class Trees {
    /** The name of the variables that hold values which the program sees as no lvalue. */
    static final String TEMPORARY = "<temporary>";

    static final Type VOID_POINTER = BasicType.VOID.pointer();

    private final Analyzer analyzer;

    Trees(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** An integer as a constant of any arithmetic or pointer type. */
    public Expression constant(Type type, long value, int at) {
        return type.isInteger() || type.isPointer()
                ? Integers.of(type.bare(), value, at)
                : cast(Integers.of(BasicType.LONG, value, at), type);
    }

    Expression nothing(int at) {
        return cast(Integers.truth(false, at), BasicType.VOID);
    }

    /** Converts a scalar value to a scalar type, or any value to void or to its own type. */
    public Expression cast(Expression value, Type target) {
        Type from = value.type();
        Type to = target.bare();
        if (from == to || (!to.isScalar() && !to.isVoid()) || (!to.isPointer() && from.equals(to))) {
            return value;
        }
        if (to.isVoid() || to.isBool()) {
            return to.isVoid()
                    ? new Convert(to, Conversion.TO_VOID, value, value.at())
                    : Folding.fold(new Convert(to, Conversion.TO_BOOL, condition(value), value.at()));
        }
        if (to.isComplex()) {
            Type part = to.element();
            return from.isComplex()
                    ? let(value, z -> pair(cast(part(z, false), part), cast(part(z, true), part)))
                    : pair(cast(value, part), constant(part, 0, value.at()));
        }
        if (from.isComplex()) {
            return cast(part(value, false), to);
        }
        if (value instanceof AddressOf address && to.isPointer()) {
            return new AddressOf(to, address.place(), address.at());
        }
        Conversion conversion = from.isFloating()
                ? (to.isFloating() ? Conversion.FLOAT : Conversion.FLOAT_TO_INTEGER)
                : (to.isFloating() ? Conversion.INTEGER_TO_FLOAT : Conversion.INTEGER);
        return Folding.fold(new Convert(to, conversion, value, value.at()));
    }

    /** The bytes of a value as another type of the same size. */
    Expression reinterpret(Expression value, Type target) {
        Type from = value.type();
        Type to = target.bare();
        if (from.equals(to)) {
            return value;
        }
        if (isWord(from) && isWord(to) && !to.isBool()) {
            return cast(value, to);
        }
        if (hasPlainBits(from) && hasPlainBits(to)) {
            return new Convert(to, Conversion.BITS, value, value.at());
        }
        return load(view(materialize(value), to, 0));
    }

    private static boolean isWord(Type type) {
        return type.isInteger() || type.isPointer();
    }

    private static boolean hasPlainBits(Type type) {
        return type.isVector() || (type.isInteger() && !type.isBool()) || (type.isFloating() && type.size() <= 8);
    }

    /** Some bytes of a place, as a place of any type. */
    Expression view(Expression place, Type type, long offset) {
        int alignment = Math.min(type.alignment(), place.type().alignment());
        Type aliasing =
                type.aligned(alignment).qualified(Type.MAY_ALIAS | (place.type().qualifiers() & Type.VOLATILE));
        Expression start = cast(addressOf(place), aliasing.pointer());
        return dereference(displace(start, constant(BasicType.LONG, offset, place.at())));
    }

    /** A scalar value as a condition. */
    Expression condition(Expression value) {
        return value.type().isComplex() ? let(value, z -> logical(false, part(z, false), part(z, true))) : value;
    }

    Expression pair(Expression real, Expression imaginary) {
        return new ComplexPair(new ComplexType(real.type().basic()), real, imaginary, real.at());
    }

    Expression part(Expression complex, boolean imaginary) {
        return Folding.fold(new ComplexPart(complex.type().element(), complex, imaginary, complex.at()));
    }

    Expression unary(UnaryOperation operation, Expression operand) {
        Type type = operation == UnaryOperation.NOT ? BasicType.INT : operand.type();
        return Folding.fold(new Unary(type, operation, operand, operand.at()));
    }

    Expression binary(Operation operation, Expression left, Expression right, int at) {
        return Folding.fold(new Binary(left.type(), operation, left, right, at));
    }

    Expression binary(Operation operation, Expression left, Expression right) {
        return binary(operation, left, right, left.at());
    }

    Expression binary(Operation operation, Expression left, long right) {
        return binary(operation, left, constant(left.type(), right, left.at()));
    }

    Expression compare(Relation relation, Expression left, Expression right) {
        return Folding.fold(new Compare(BasicType.INT, relation, left, right, left.at()));
    }

    Expression compare(Relation relation, Expression left, long right) {
        return compare(relation, left, constant(left.type(), right, left.at()));
    }

    Expression logical(boolean isAnd, Expression left, Expression right) {
        return Folding.fold(new Logical(BasicType.INT, isAnd, left, right, left.at()));
    }

    Expression choose(Expression condition, Expression then, Expression otherwise) {
        return Folding.fold(new Conditional(then.type(), condition, then, otherwise, condition.at()));
    }

    /** Evaluates the first for its effects, if it may have any, and gives the second. */
    public Expression then(Expression first, Expression second) {
        return Folding.isConstant(first) ? second : new Comma(second.type(), first, second, second.at());
    }

    Temporary temporary(Type type, int at) {
        return new Temporary(type.bare(), analyzer.frame().temporaryCount++, at);
    }

    /** Evaluates a value once, for a body that may use it any number of times. */
    Expression let(Expression value, UnaryOperator<Expression> body) {
        if (Folding.isConstant(value) || value instanceof Temporary) {
            return body.apply(value);
        }
        if (value.type().isStruct()) {
            Expression copy = hidden(value.type(), value.at());
            return then(assign(copy, value), body.apply(load(copy)));
        }
        Temporary temporary = temporary(value.type(), value.at());
        Expression result = body.apply(temporary);
        return new Let(result.type(), temporary, value, result, value.at());
    }

    Expression let(Expression first, Expression second, BinaryOperator<Expression> body) {
        return let(first, a -> let(second, b -> body.apply(a, b)));
    }

    Variable hiddenVariable(Type type, int at) {
        return analyzer.frame()
                .adopt(new Variable(TEMPORARY, type, Symbol.Linkage.NONE, Variable.Storage.AUTOMATIC, at));
    }

    /** A new variable, as a place. */
    Expression hidden(Type type, int at) {
        return reference(hiddenVariable(type, at), at);
    }

    /** A place that holds a copy of a value. */
    Expression materialize(Expression value) {
        return literal(value.type(), Initializer.of(value), value.at());
    }

    Expression literal(Type type, Initializer initializer, int at) {
        return new CompoundLiteral(type, hiddenVariable(type, at), initializer, at);
    }

    Expression reference(Symbol symbol, int at) {
        return new Reference(symbol.type(), symbol, at);
    }

    Expression load(Expression place) {
        return new Load(place.type().bare(), place, place.at());
    }

    Expression assign(Expression place, Expression value) {
        return new Assign(place.type().bare(), place, value, place.at());
    }

    Expression addressOf(Expression place) {
        return addressOf(place, place.type().pointer());
    }

    Expression addressOf(Expression place, Type pointer) {
        return Folding.fold(new AddressOf(pointer, place, place.at()));
    }

    Expression dereference(Expression pointer) {
        return new Dereference(pointer.type().element(), pointer, pointer.at());
    }

    Expression displace(Expression pointer, Expression bytes) {
        return Folding.fold(new PointerAdd(pointer.type(), pointer, bytes, pointer.at()));
    }

    Expression builtin(Builtin builtin, Type type, int at, Expression... arguments) {
        return new BuiltinCall(type.bare(), builtin, List.of(arguments), at);
    }

    /** Calls a function with arguments that need no checks, converting those that it has parameters for. */
    Expression call(Function function, int at, Expression... arguments) {
        FunctionType signature = function.signature();
        List<Expression> converted = new ArrayList<>(List.of(arguments));
        for (int i = 0; i < signature.parameters().size(); i++) {
            converted.set(i, cast(arguments[i], signature.parameters().get(i)));
        }
        analyzer.frame().references.add(function);
        return new Call(signature.result(), addressOf(reference(function, at)), signature, converted, at);
    }
}
