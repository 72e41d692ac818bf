package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.CompoundLiteral;
import dev.weft.internal.c.ast.Expression.Dereference;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Member;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.lex.ByteText;
import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import java.util.Set;

/** The expressions that denote objects: names, members, subscripts and indirections; and their addresses. */
public final class Places {
    private static final Set<String> FUNCTION_NAMES = Set.of("__func__", "__FUNCTION__", "__PRETTY_FUNCTION__");

    private final Analyzer analyzer;

    Places(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** An identifier in an expression. */
    public Expression name(String name, int at) {
        Scopes.Binding<Scopes.Meaning> binding = analyzer.scopes.find(name);
        if (binding == null) {
            return undeclared(name, at);
        }
        if (binding.meaning() instanceof Scopes.Entity entity) {
            return use(entity.symbol(), at);
        }
        if (binding.meaning() instanceof Scopes.Enumerator enumerator) {
            IntegerConstant constant = enumerator.value();
            return new IntegerConstant(constant.type(), constant.value(), constant.high(), at);
        }
        if (binding.meaning() instanceof Scopes.VariableArray array) {
            return new Dereference(array.type(), analyzer.trees.load(use(array.pointer(), at)), at);
        }
        throw analyzer.reject(at, "expected an expression before the type name '" + name + "'");
    }

    Expression use(Symbol symbol, int at) {
        symbol.set(Symbol.Flag.REFERENCED);
        if (symbol instanceof Variable variable && variable.storage() == Variable.Storage.AUTOMATIC) {
            analyzer.frame().usage.mention(variable);
        } else {
            analyzer.definitions.noteReference(symbol);
        }
        if (symbol.is(Symbol.Flag.DEPRECATED)) {
            analyzer.warn(Warning.DEPRECATED_DECLARATIONS, at, "'" + symbol + "' is deprecated");
        }
        return analyzer.trees.reference(symbol, at);
    }

    private Expression undeclared(String name, int at) {
        if (FUNCTION_NAMES.contains(name)) {
            return functionName(at);
        }
        Function builtin = analyzer.library.builtin(name, at);
        if (builtin != null) {
            return use(builtin, at);
        }
        if (analyzer.frame().undeclared.add(name)) {
            analyzer.reporter.error(at, "'" + name + "' undeclared");
        }
        throw new Rejection();
    }

    Expression functionName(int at) {
        Function function = analyzer.frame().function;
        return constantText(function == null ? "" : function.name(), at);
    }

    Expression constantText(String text, int at) {
        String bytes = ByteText.encode(text) + '\0';
        Type element = analyzer.model.plainChar().qualified(Type.CONST);
        return new StringLiteral(new ArrayType(element, bytes.length()), bytes, at);
    }

    public Expression dereference(Expression raw, int at) {
        Expression pointer = analyzer.conversions.value(raw);
        if (!pointer.type().isPointer()) {
            throw analyzer.reject(at, "invalid type argument of unary '*' (have '" + pointer.type() + "')");
        }
        return new Dereference(pointer.type().element(), pointer, at);
    }

    public Expression addressOf(Expression raw, int at) {
        if (!isProgramLvalue(raw)) {
            throw analyzer.reject(at, "lvalue required as unary '&' operand");
        }
        Field bitField = Conversions.bitField(raw);
        if (bitField != null) {
            throw analyzer.reject(at, "cannot take address of bit-field '" + bitField.name() + "'");
        }
        if (raw instanceof Reference reference && reference.symbol().is(Symbol.Flag.REGISTER)) {
            throw analyzer.reject(at, "address of register variable '" + reference.symbol() + "' requested");
        }
        analyzer.frame().usage.write(raw);
        return raw instanceof Dereference target
                ? analyzer.trees.cast(target.pointer(), raw.type().pointer())
                : analyzer.trees.addressOf(raw);
    }

    /** Whether this is an lvalue to the program, and not only a value that analysis has put in memory. */
    static boolean isProgramLvalue(Expression raw) {
        if (raw instanceof Member member) {
            return isProgramLvalue(member.base());
        }
        return raw.isLvalue()
                && !(raw instanceof CompoundLiteral literal
                        && literal.variable().name().equals(Trees.TEMPORARY));
    }

    /** {@code base.name} or {@code base->name}. */
    public Expression member(Expression raw, String name, boolean arrow, int at) {
        Expression base = raw;
        if (arrow) {
            Expression pointer = analyzer.conversions.value(raw);
            if (!pointer.type().isPointer()) {
                throw analyzer.reject(at, "invalid type argument of '->' (have '" + pointer.type() + "')");
            }
            base = analyzer.trees.dereference(pointer);
        }
        if (!base.type().isStruct()) {
            throw analyzer.reject(
                    at, "request for member '" + name + "' in '" + base.type() + "', which is no structure or union");
        }
        if (!base.type().isComplete()) {
            throw analyzer.reject(at, "invalid use of undefined type '" + base.type() + "'");
        }
        Expression place = base.isLvalue() ? base : analyzer.trees.materialize(base);
        while (true) {
            StructType type = (StructType) place.type().bare();
            int index = type.indexOf(name);
            if (index < 0) {
                throw analyzer.reject(at, "'" + type + "' has no member named '" + name + "'");
            }
            Field field = type.fields().get(index);
            int inherited = place.type().qualifiers() & (Type.CONST | Type.VOLATILE | Type.MAY_ALIAS);
            place = new Member(
                    field.type().qualified(inherited | (type.mayAlias() ? Type.MAY_ALIAS : 0)), place, field, at);
            if (field.name() != null) {
                return place;
            }
        }
    }

    public Expression subscript(Expression first, Expression second, int at) {
        if (first.type().isVector()) {
            return lane(first, integerIndex(second));
        }
        boolean swapped = first.type().isInteger();
        Expression pointer = analyzer.conversions.value(swapped ? second : first);
        if (!pointer.type().isPointer()) {
            throw analyzer.reject(at, "subscripted value is neither array nor pointer nor vector");
        }
        Expression address = analyzer.operators.movePointer(pointer, integerIndex(swapped ? first : second), false, at);
        return new Dereference(pointer.type().element(), address, at);
    }

    private Expression integerIndex(Expression raw) {
        Expression index = analyzer.conversions.value(raw);
        if (!index.type().isInteger()) {
            throw analyzer.reject(raw.at(), "array subscript is not an integer");
        }
        return index;
    }

    /** An element of a vector, or a part of a complex number, as a place. */
    Expression lane(Expression whole, Expression index) {
        Trees trees = analyzer.trees;
        Expression place = whole.isLvalue() ? whole : trees.materialize(whole);
        analyzer.frame().usage.write(place);
        int qualifiers = place.type().qualifiers() & (Type.CONST | Type.VOLATILE);
        Type element = asAlignedAs(place.type().element(), place).qualified(qualifiers | Type.MAY_ALIAS);
        return trees.dereference(
                analyzer.operators.movePointer(trees.addressOf(place, element.pointer()), index, false, whole.at()));
    }

    /** {@code __real__} or {@code __imag__}. */
    public Expression complexPart(Expression raw, boolean imaginary, int at) {
        Trees trees = analyzer.trees;
        if (raw.type().isComplex()) {
            return raw.isLvalue() ? lane(raw, Integers.truth(imaginary, at)) : trees.part(raw, imaginary);
        }
        if (!raw.type().isReal()) {
            throw analyzer.reject(at, "wrong type argument to " + (imaginary ? "__imag__" : "__real__"));
        }
        return imaginary ? trees.then(analyzer.conversions.value(raw), trees.constant(raw.type(), 0, at)) : raw;
    }

    /** The type of an element of a place, with less alignment if the place lies in a packed structure. */
    static Type asAlignedAs(Type element, Expression place) {
        int alignment = alignmentOf(place);
        return alignment < element.alignment() ? element.aligned(alignment) : element;
    }

    private static int alignmentOf(Expression place) {
        return place instanceof Member member
                ? Math.min(member.field().alignment(), alignmentOf(member.base()))
                : place.type().alignment();
    }

    /** {@code __alignof__} of an expression. */
    public static int declaredAlignment(Expression raw) {
        if (raw instanceof Reference reference) {
            return reference.symbol().alignment();
        }
        return raw instanceof Member member
                ? member.field().alignment()
                : raw.type().alignment();
    }
}
