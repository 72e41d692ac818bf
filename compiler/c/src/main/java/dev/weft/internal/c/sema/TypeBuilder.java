package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Member;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.lex.Locations;
import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.ComplexType;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.c.type.EnumType;
import dev.weft.internal.c.type.FunctionType;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Builds derived types under the constraints of C, and answers {@code sizeof} and its kin.
 *
 * <p>The length of a variable-length array lives in a hidden variable. The assignment to it waits in a list of
 * <i>bounds</i> until the parser has finished the declarator or the type name, and puts it where it is to be evaluated.
 */
public final class TypeBuilder {
    private static final Map<String, Integer> INTEGER_MODES =
            Map.of("QI", 1, "byte", 1, "HI", 2, "SI", 4, "DI", 8, "word", 8, "pointer", 8, "unwind_word", 8, "TI", 16);
    private static final Map<String, String> FLOATING_MODES = Map.of("S", "f", "D", "", "X", "l", "T", "q");
    private static final Pattern VECTOR_MODE = Pattern.compile("V(\\d{1,3})(\\w+)");

    private final Analyzer analyzer;
    private final List<Variable> lengths = new ArrayList<>();
    private final List<Expression> bounds = new ArrayList<>();

    TypeBuilder(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** Declares the compiler's own typedefs. glibc declares the _FloatN types anew for compilers that lack them. */
    void predeclare() {
        DataModel model = analyzer.model;
        Map.of(
                        "__builtin_va_list",
                        model.vaList(),
                        "__int128_t",
                        BasicType.INT128,
                        "__uint128_t",
                        BasicType.UNSIGNED_INT128,
                        "_Float32",
                        BasicType.FLOAT,
                        "_Float64",
                        BasicType.DOUBLE,
                        "_Float32x",
                        BasicType.DOUBLE,
                        "_Float64x",
                        model.longDouble(),
                        "_Float128",
                        model.float128(),
                        "__float128",
                        model.float128(),
                        "__float80",
                        model.longDouble())
                .forEach((name, type) -> analyzer.scopes.declare(name, new Scopes.TypeName(type), Locations.NONE));
        analyzer.scopes.open();
    }

    /** Marks the start of a declarator or a type name, for {@link #takeBounds}. */
    public int markBounds() {
        return bounds.size();
    }

    /** Removes the bounds since a mark, and gives them in the order of their evaluation. */
    public List<Expression> takeBounds(int mark) {
        if (mark >= bounds.size()) {
            return List.of();
        }
        List<Expression> tail = bounds.subList(mark, bounds.size());
        List<Expression> taken = List.copyOf(tail);
        tail.clear();
        return taken;
    }

    /** A value, preceded by some bounds. */
    public Expression after(List<Expression> taken, Expression value) {
        Expression result = value;
        for (int i = taken.size() - 1; i >= 0; i--) {
            result = analyzer.trees.then(taken.get(i), result);
        }
        return result;
    }

    /** {@code typeof} of an expression, which is evaluated if its type is variably modified. */
    public Type typeOf(Expression raw) {
        if (raw.type().isVariablyModified()) {
            bounds.add(analyzer.conversions.discarded(raw));
        }
        return raw.type();
    }

    public Type pointer(Type element, int at) {
        checkDepth(element, at);
        return element.pointer();
    }

    /** An array whose length is an expression. */
    public Type array(Type element, Expression rawLength, int at) {
        Expression length = analyzer.conversions.value(rawLength);
        if (!length.type().isInteger()) {
            throw analyzer.reject(rawLength.at(), "size of array has non-integer type '" + length.type() + "'");
        }
        if (analyzer.scopes.atFileScope()) {
            length = analyzer.evaluator.reduce(length);
        }
        if (length instanceof IntegerConstant constant) {
            if (constant.exact().signum() < 0) {
                throw analyzer.reject(at, "size of array is negative");
            }
            return array(
                    element,
                    constant.exact().min(BigInteger.valueOf(Long.MAX_VALUE)).longValue(),
                    at);
        }
        checkElement(element, at);
        analyzer.warn(Warning.VLA, at, "variable-length array is used");
        Trees trees = analyzer.trees;
        Variable variable = trees.hiddenVariable(BasicType.UNSIGNED_LONG, at);
        bounds.add(trees.assign(trees.reference(variable, at), trees.cast(length, BasicType.UNSIGNED_LONG)));
        lengths.add(variable);
        return new ArrayType(element, ArrayType.VARIABLE, lengths.size() - 1);
    }

    /** An array of a constant length, or of {@link ArrayType#UNKNOWN} or unspecified {@link ArrayType#VARIABLE} length. */
    public Type array(Type element, long length, int at) {
        checkElement(element, at);
        if (length > Limits.OBJECT_SIZE / Math.max(1, element.size())) {
            throw analyzer.reject(at, "size of array is too large");
        }
        return new ArrayType(element, length);
    }

    private void checkElement(Type element, int at) {
        checkDepth(element, at);
        if (element.isFunction() || !element.isComplete()) {
            throw analyzer.reject(
                    at,
                    "array has " + (element.isFunction() ? "function" : "incomplete") + " element type '" + element
                            + "'");
        }
        if (element.size() % element.alignment() != 0) {
            throw analyzer.reject(at, "alignment of array elements is greater than element size");
        }
    }

    public Type function(Type result, List<Type> parameters, boolean variadic, boolean prototyped, int at) {
        checkDepth(result, at);
        if (result.isArray() || result.isFunction()) {
            throw analyzer.reject(at, "a function cannot return " + (result.isArray() ? "an array" : "a function"));
        }
        FunctionType function = new FunctionType(result.bare(), parameters, variadic, prototyped);
        if (parts(function, 0) > Limits.TYPE_PARTS) {
            throw analyzer.reporter.beyondLimit(at, "the number of parts of a type", Limits.TYPE_PARTS);
        }
        return function;
    }

    /** Adds the parts of a type to a count, and gives up once that is past the limit. */
    private static int parts(Type type, int counted) {
        if (type.bare() instanceof FunctionType function) {
            int count = parts(function.result(), counted + 1);
            for (int i = 0; i < function.parameters().size() && count <= Limits.TYPE_PARTS; i++) {
                count = parts(function.parameters().get(i), count);
            }
            return count;
        }
        return type.isPointer() || type.isArray() ? parts(type.element(), counted + 1) : counted + 1;
    }

    private void checkDepth(Type type, int at) {
        int depth = 0;
        for (Type inner = type; inner.isPointer() || inner.isArray() || inner.isFunction(); depth++) {
            inner = inner.bare() instanceof FunctionType function ? function.result() : inner.element();
        }
        if (depth >= Limits.TYPE_DEPTH) {
            throw analyzer.reporter.beyondLimit(at, "the depth of a type", Limits.TYPE_DEPTH);
        }
    }

    /** The type that a parameter has when it is declared with another. */
    public static Type adjustParameter(Type type) {
        return type.isArray() ? type.element().pointer() : type.isFunction() ? type.pointer() : type;
    }

    /** Applies the attributes {@code mode} and {@code vector_size} to the type of a declaration's specifiers. */
    public Type withShape(Type base, Attributes attributes, int at) {
        String mode = attributes.word("mode");
        Type type = mode == null ? base : withMode(base, mode, at).qualified(base.qualifiers());
        long size = attributes.vectorSize();
        return size == 0 ? type : vector(type, size, at).qualified(base.qualifiers());
    }

    private Type vector(Type element, long size, int at) {
        if (!element.isReal() || element.isBool()) {
            throw analyzer.reject(at, "invalid element type '" + element + "' for a vector");
        }
        long lanes = size / element.size();
        if (size % element.size() != 0 || Long.bitCount(lanes) != 1 || lanes > Limits.VECTOR_LANES) {
            throw analyzer.reject(at, "a vector must have a power of two of elements, at most " + Limits.VECTOR_LANES);
        }
        return analyzer.model.vector(element.basic(), (int) lanes);
    }

    private Type withMode(Type base, String mode, int at) {
        Matcher vector = VECTOR_MODE.matcher(mode);
        if (vector.matches()) {
            Type element = withMode(base, vector.group(2), at);
            return vector(element, Integer.parseInt(vector.group(1)) * element.size(), at);
        }
        Integer bytes = INTEGER_MODES.get(mode);
        if (bytes != null && base.isInteger()) {
            return BasicType.integer(bytes, base.isSigned());
        }
        String suffix = mode.length() == 2 ? FLOATING_MODES.get(mode.substring(0, 1)) : null;
        BasicType real = suffix == null ? null : Numbers.floatingType(suffix, analyzer.model);
        if (real != null && (mode.endsWith("F") ? base.isFloating() : mode.endsWith("C") && base.isComplex())) {
            return base.isComplex() ? new ComplexType(real) : real;
        }
        throw analyzer.reporter.unsupported(at, "the mode '" + mode + "' is not supported for '" + base + "'");
    }

    /** Applies the attributes that belong to a type where it is named by a typedef or a type name. */
    public static Type withAttributes(Type type, Attributes attributes) {
        if (attributes.has("transparent_union") && type.bare() instanceof StructType union && union.isUnion()) {
            union.makeTransparent();
        }
        Type result = attributes.has("may_alias") ? type.qualified(Type.MAY_ALIAS) : type;
        return attributes.alignment() == 0 || type.isFunction() ? result : result.aligned(attributes.alignment());
    }

    /** The size of a complete type, which may be computed at run time. */
    Expression size(Type type, int at) {
        Trees trees = analyzer.trees;
        if (!type.hasVariableSize()) {
            return Integers.of(BasicType.UNSIGNED_LONG, type.size(), at);
        }
        ArrayType array = (ArrayType) type.bare();
        Expression length = trees.constant(BasicType.UNSIGNED_LONG, array.length(), at);
        if (array.isVariable()) {
            // The length [*] occurs only in prototypes, where nothing is evaluated.
            Variable variable =
                    array.bound() < 0 ? trees.hiddenVariable(BasicType.UNSIGNED_LONG, at) : lengths.get(array.bound());
            List<Variable> locals = analyzer.frame().locals;
            if (variable.number() >= locals.size() || locals.get(variable.number()) != variable) {
                throw analyzer.reject(at, "the length of '" + type + "' is not known here");
            }
            length = trees.load(trees.reference(variable, at));
        }
        return trees.binary(Operation.MULTIPLY, length, size(array.element(), at));
    }

    /** {@code sizeof} of a type. */
    public Expression sizeOf(Type type, int at) {
        requireComplete(type, "sizeof", at);
        return size(type, at);
    }

    /** {@code sizeof} of an expression, which is evaluated if it is a variable-length array. */
    public Expression sizeOf(Expression raw, int at) {
        if (raw instanceof Member member && member.field().isBitField()) {
            throw analyzer.reject(at, "'sizeof' applied to a bit-field");
        }
        Expression size = sizeOf(raw.type(), at);
        return raw.type().hasVariableSize() ? analyzer.trees.then(analyzer.conversions.value(raw), size) : size;
    }

    public Expression alignmentOf(Type type, int at) {
        requireComplete(type.isArray() ? type.element() : type, "_Alignof", at);
        return Integers.of(BasicType.UNSIGNED_LONG, type.alignment(), at);
    }

    private void requireComplete(Type type, String operator, int at) {
        if (!type.isComplete() && !type.isVoid()) {
            throw analyzer.reject(at, "invalid application of '" + operator + "' to incomplete type '" + type + "'");
        }
    }

    /**
     * The type that a tag names.
     *
     * @param keyword struct, union or enum
     * @param declares whether this declares the tag in the current scope, whatever outer scopes hold
     */
    public Type tag(String keyword, @Nullable String name, boolean declares, int at) {
        Type type = name == null ? null : analyzer.scopes.findTag(name, declares);
        if (type == null) {
            type = keyword.equals("enum") ? new EnumType(name) : new StructType(name, keyword.equals("union"));
            if (name != null) {
                analyzer.scopes.declareTag(name, type, at);
            }
        }
        String found = type instanceof StructType struct ? (struct.isUnion() ? "union" : "struct") : "enum";
        if (!found.equals(keyword)) {
            throw analyzer.reject(at, "'" + name + "' defined as wrong kind of tag");
        }
        return type;
    }
}
