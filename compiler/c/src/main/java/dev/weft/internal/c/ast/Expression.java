package dev.weft.internal.c.ast;

import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.FunctionType;
import dev.weft.internal.c.type.Type;
import java.math.BigInteger;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A typed expression.
 *
 * <p>An <i>lvalue</i> ({@link #isLvalue()}) denotes a place, and its type has the qualifiers of that place. Lvalues
 * appear only where a component is documented as one. Every other expression is a <i>value</i>, whose type is bare and
 * is never an array or a function. A <i>condition</i> is a value of integer, pointer or real floating type, to be
 * compared with zero.
 *
 * <p>Much of C has no node, because semantic analysis spells it out with these: subscripts and {@code ->}, the scaling
 * of pointers, {@code sizeof}, variable-length arrays, lanes of vectors, {@code _Generic}, the omitted operand of
 * {@code ?:}, accesses to {@code _Atomic} objects, and most builtins. Operands are evaluated in the order of the
 * components unless a node says otherwise. Chains such as {@code a + b + ...} may nest thousands deep.
 */
public sealed interface Expression {
    Type type();

    /** The source location. */
    int at();

    default boolean isLvalue() {
        return this instanceof Reference
                || this instanceof Dereference
                || this instanceof Member
                || this instanceof StringLiteral
                || this instanceof CompoundLiteral;
    }

    /** An lvalue: a variable or a function. */
    record Reference(Type type, Symbol symbol, int at) implements Expression {}

    /** An lvalue: what a pointer points to. */
    record Dereference(Type type, Expression pointer, int at) implements Expression {}

    /** An lvalue: a direct member, perhaps a bit-field, of the lvalue {@code base}. */
    record Member(Type type, Expression base, Field field, int at) implements Expression {}

    /** An lvalue: a constant array. Each char of {@code bytes} is one byte of it, the terminator included. */
    record StringLiteral(Type type, String bytes, int at) implements Expression {}

    /** An lvalue: an automatic variable, which is initialized each time that this is evaluated. */
    record CompoundLiteral(Type type, Variable variable, Initializer initializer, int at) implements Expression {}

    /**
     * A constant of integer or pointer type, extended to 128 bits by the signedness of its type. Only {@code __int128}
     * needs {@code high}.
     */
    record IntegerConstant(Type type, long value, long high, int at) implements Expression {
        public boolean isZero() {
            return value == 0 && high == 0;
        }

        public BigInteger exact() {
            if (high == value >> 63 && (high == 0 || type.isSigned())) {
                return BigInteger.valueOf(value);
            }
            BigInteger upper = type.isSigned() ? BigInteger.valueOf(high) : unsigned(high);
            return upper.shiftLeft(64).or(unsigned(value));
        }

        private static BigInteger unsigned(long bits) {
            BigInteger low = BigInteger.valueOf(bits & Long.MAX_VALUE);
            return bits < 0 ? low.setBit(63) : low;
        }
    }

    /** A constant of real floating type, as the bits of its encoding: the low 64, and those above. */
    record FloatConstant(Type type, long bits, long highBits, int at) implements Expression {}

    /** The value held in an lvalue, of any complete type but an array. */
    record Load(Type type, Expression place, int at) implements Expression {}

    /** The address of an lvalue. Arrays and functions decay through this too, so the pointer may have any type. */
    record AddressOf(Type type, Expression place, int at) implements Expression {}

    /** The address of a label of the current function. */
    record LabelAddress(Type type, Label label, int at) implements Expression {}

    /** The ways of a {@link Convert}. */
    enum Conversion {
        /** Among integers and pointers: truncates, or extends by the signedness of the operand. Never to _Bool. */
        INTEGER,
        /** From a condition to _Bool. */
        TO_BOOL,
        INTEGER_TO_FLOAT,
        FLOAT_TO_INTEGER,
        /** Among real floating types, which may have the same format. */
        FLOAT,
        /** The same bits as another type of the same size: vectors, integers, float and double. */
        BITS,
        /** To a vector with the operand, which has its element type, in every lane. */
        SPLAT,
        /** Evaluates a value of any type, and drops it. */
        TO_VOID
    }

    /** A conversion. Those from and to complex types are spelled out with their parts. */
    record Convert(Type type, Conversion conversion, Expression operand, int at) implements Expression {}

    /** The operators of {@link Unary}. */
    enum UnaryOperation {
        NEGATE,
        COMPLEMENT,
        /** Gives the int 1 if its operand, a condition, is zero; else 0. */
        NOT
    }

    /** Except for NOT, the operand has the type of the result: a promoted real type or a vector. */
    record Unary(Type type, UnaryOperation operation, Expression operand, int at) implements Expression {}

    /** The operators of {@link Binary}. */
    enum Operation {
        ADD,
        SUBTRACT,
        MULTIPLY,
        DIVIDE,
        /** A signed division that is known to leave no remainder, for the difference of pointers. */
        DIVIDE_EXACT,
        REMAINDER,
        AND,
        OR,
        XOR,
        SHIFT_LEFT,
        SHIFT_RIGHT
    }

    /**
     * Arithmetic. Both operands, the count of a shift too, have the type of the result: an integer type of at least 32
     * bits, a real floating type or a vector. Signed overflow is undefined. The only complex operations left are
     * MULTIPLY and DIVIDE with floating parts, which the run-time library's {@code __muldc3} and its kin do.
     */
    record Binary(Type type, Operation operation, Expression left, Expression right, int at) implements Expression {}

    /** The operators of {@link Compare}. With a NaN only NOT_EQUAL holds. */
    enum Relation {
        EQUAL,
        NOT_EQUAL,
        LESS,
        LESS_OR_EQUAL,
        GREATER,
        GREATER_OR_EQUAL
    }

    /**
     * Compares two pointers, or two values of one promoted real type, and gives the int 0 or 1; or two vectors, and
     * gives a vector of 0 or -1.
     */
    record Compare(Type type, Relation relation, Expression left, Expression right, int at) implements Expression {}

    /** {@code &&} or {@code ||} of two conditions; gives the int 0 or 1. */
    record Logical(Type type, boolean isAnd, Expression left, Expression right, int at) implements Expression {}

    /** A pointer moved within its object by a number of bytes, of type long. */
    record PointerAdd(Type type, Expression pointer, Expression bytes, int at) implements Expression {}

    /** Both arms have the type of the result, which may be void or a structure. */
    record Conditional(Type type, Expression condition, Expression then, Expression otherwise, int at)
            implements Expression {}

    /** Evaluates and drops {@code first}, then gives {@code second}. */
    record Comma(Type type, Expression first, Expression second, int at) implements Expression {}

    /**
     * Stores a value of the bare type of the lvalue {@code place}, and gives what the place then holds, without reading
     * it: for a bit-field, the value cut to its width. The two operands may be evaluated in either order.
     */
    record Assign(Type type, Expression place, Expression value, int at) implements Expression {}

    /**
     * Compound assignment, increment and decrement: finds the lvalue {@code place} once, loads it into {@code old},
     * then assigns {@code value} to it. Gives what an {@link Assign} would, or the old value.
     */
    record Update(Type type, Expression place, Temporary old, Expression value, boolean givesOld, int at)
            implements Expression {}

    /** Evaluates {@code value}, a scalar or a vector, then gives {@code body}, in which the temporary stands for it. */
    record Let(Type type, Temporary temporary, Expression value, Expression body, int at) implements Expression {}

    /** The value bound by an enclosing {@link Let} or {@link Update}. Numbers are dense within a function. */
    record Temporary(Type type, int number, int at) implements Expression {}

    /** A complex value made of two of its element type. */
    record ComplexPair(Type type, Expression real, Expression imaginary, int at) implements Expression {}

    /** One part of a complex value. */
    record ComplexPart(Type type, Expression operand, boolean imaginary, int at) implements Expression {}

    /**
     * A call through the pointer {@code callee}. The arguments are converted to the parameters of {@code signature};
     * those beyond them, or all if it is not prototyped, are promoted. The signature may differ from that of the
     * function's definition.
     */
    record Call(Type type, Expression callee, FunctionType signature, List<Expression> arguments, int at)
            implements Expression {
        /** The function that is called, if the call names one. */
        public @Nullable Function direct() {
            return callee instanceof AddressOf address
                            && address.place() instanceof Reference reference
                            && reference.symbol() instanceof Function function
                    ? function
                    : null;
        }
    }

    /** An operation that C cannot spell; {@link Builtin} gives the operands of each. */
    record BuiltinCall(Type type, Builtin builtin, List<Expression> arguments, int at) implements Expression {}

    /**
     * Runs statements, then gives {@code result}, or void if that is null. Jumps may leave the statements, so the rest
     * of the enclosing expression may be unreachable; none enters them.
     */
    record StatementExpression(
            Type type, List<Statement> statements, @Nullable Expression result, int at) implements Expression {}
}
