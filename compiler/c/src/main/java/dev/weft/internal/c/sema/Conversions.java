package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Assign;
import dev.weft.internal.c.ast.Expression.Comma;
import dev.weft.internal.c.ast.Expression.Conversion;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.Dereference;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Let;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Member;
import dev.weft.internal.c.ast.Expression.Update;
import dev.weft.internal.c.ast.Initializer;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The implicit conversions and the casts of C, with their constraints and warnings. */
public final class Conversions {
    private static final int CHECKED_QUALIFIERS = Type.CONST | Type.VOLATILE;

    private final Analyzer analyzer;

    Conversions(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** Loads an lvalue, and lets an array or a function decay to a pointer. */
    public Expression value(Expression raw) {
        if (!raw.isLvalue()) {
            return raw;
        }
        Trees trees = analyzer.trees;
        Type type = raw.type();
        if (type.isArray()) {
            return trees.addressOf(raw, Places.asAlignedAs(type.element(), raw).pointer());
        }
        if (type.isFunction()) {
            return raw instanceof Dereference target ? target.pointer() : trees.addressOf(raw);
        }
        if (type.isVoid()) {
            return trees.cast(trees.addressOf(raw), type);
        }
        if (!type.isComplete()) {
            throw analyzer.reject(raw.at(), "invalid use of incomplete type '" + type + "'");
        }
        if (analyzer.frame().isEvaluated()) {
            analyzer.frame().usage.read(raw, analyzer.jumps.mayRepeat());
        }
        return type.has(Type.ATOMIC) ? analyzer.atomics.read(raw) : trees.load(raw);
    }

    /** The value of an expression that is evaluated only for its effects. */
    public Expression discarded(Expression raw) {
        return analyzer.frame().unevaluated(() -> value(raw));
    }

    /** The value after the integer promotions, in which a narrow bit-field counts by its width. */
    public Expression promoted(Expression raw) {
        Expression value = value(raw);
        Type type = value.type();
        if (!type.isInteger()) {
            return value;
        }
        Field field = bitField(value);
        if (field != null && field.bitWidth() <= 32) {
            boolean fitsInt = field.bitWidth() < 32 || type.isSigned();
            return analyzer.trees.cast(value, fitsInt ? BasicType.INT : BasicType.UNSIGNED_INT);
        }
        return analyzer.trees.cast(value, Compatibility.promote(type));
    }

    /** The bit-field that an lvalue denotes or that a value comes straight from, or null. */
    public static @Nullable Field bitField(Expression expression) {
        if (expression instanceof Member member) {
            return member.field().isBitField() ? member.field() : null;
        } else if (expression instanceof Load load) {
            return bitField(load.place());
        } else if (expression instanceof Assign assign) {
            return bitField(assign.place());
        } else if (expression instanceof Update update) {
            return bitField(update.place());
        } else if (expression instanceof Let let) {
            return bitField(let.body());
        }
        return expression instanceof Comma comma ? bitField(comma.second()) : null;
    }

    /** The value after the default argument promotions. */
    Expression promotedArgument(Expression raw) {
        Expression value = promoted(raw);
        requireNonVoid(value);
        return analyzer.trees.cast(value, Compatibility.promoteArgument(value.type()));
    }

    /** The value as the condition of a statement or an operator. */
    public Expression condition(Expression raw) {
        Expression value = value(raw);
        requireNonVoid(value);
        if (!value.type().isScalar()) {
            throw analyzer.reject(raw.at(), "used a value of type '" + value.type() + "' where a scalar is required");
        }
        return analyzer.trees.condition(value);
    }

    void requireNonVoid(Expression value) {
        if (value.type().isVoid()) {
            throw analyzer.reject(value.at(), "void value not ignored as it ought to be");
        }
    }

    static boolean isNullPointer(Expression value) {
        return value instanceof IntegerConstant constant
                && constant.isZero()
                && (value.type().isInteger() || value.type().element() == BasicType.VOID);
    }

    /** Converts as assignment does; {@code role} names the occasion in diagnostics, as in "initialization". */
    Expression assigned(Expression raw, Type target, Supplier<String> role) {
        Expression value = value(raw);
        Type from = value.type();
        Type to = target.bare();
        if (from == to && !to.isVoid()) {
            return value;
        }
        requireNonVoid(value);
        if (to.isArithmetic() && from.isArithmetic()) {
            checkConstantFits(value, to);
        } else if (to.isPointer() && from.isPointer()) {
            checkPointers(value, to, role);
        } else if (to.isPointer() && from.isInteger()) {
            if (!isNullPointer(value)) {
                warn(Warning.INT_CONVERSION, value, to, role, "makes pointer from integer without a cast");
            }
        } else if (to.isInteger() && from.isPointer()) {
            if (!to.isBool()) {
                warn(Warning.INT_CONVERSION, value, to, role, "makes integer from pointer without a cast");
            }
        } else if (to.isVector() && from.isVector() && to.size() == from.size()) {
            return analyzer.trees.reinterpret(value, to);
        } else {
            throw analyzer.reject(
                    raw.at(), "incompatible types in " + role.get() + ": expected '" + to + "', have '" + from + "'");
        }
        return analyzer.trees.cast(value, to);
    }

    private void checkConstantFits(Expression value, Type to) {
        if (value instanceof IntegerConstant constant && to.isInteger() && !to.isBool() && to.size() < 8) {
            long upper = constant.value() >> to.basic().bits();
            if (upper != 0 && constant.value() >> (to.basic().bits() - 1) != -1 && upper != -1) {
                analyzer.warn(
                        Warning.OVERFLOW,
                        value.at(),
                        "conversion from '" + value.type() + "' to '" + to + "' changes value from " + constant.exact()
                                + " to " + Integers.convert(constant, to, 0).exact());
            }
        }
    }

    private void checkPointers(Expression value, Type to, Supplier<String> role) {
        Type source = value.type().element();
        Type target = to.element();
        if (!source.isVoid() && !target.isVoid() && !Compatibility.compatibleUnqualified(source, target)) {
            if (source.isInteger()
                    && target.isInteger()
                    && source.basic().rank() == target.basic().rank()) {
                warn(Warning.POINTER_SIGN, value, to, role, "mixes pointer targets that differ in signedness");
            } else {
                warn(Warning.INCOMPATIBLE_POINTER_TYPES, value, to, role, "has an incompatible pointer type");
                return;
            }
        }
        int lost = source.qualifiers() & ~target.qualifiers() & CHECKED_QUALIFIERS;
        if (lost != 0) {
            String qualifier = (lost & Type.CONST) != 0 ? "const" : "volatile";
            String problem = "discards '" + qualifier + "' qualifier from pointer target type";
            warn(Warning.DISCARDED_QUALIFIERS, value, to, role, problem);
        }
    }

    private void warn(Warning warning, Expression value, Type to, Supplier<String> role, String problem) {
        if (analyzer.reporter.isEnabled(warning)) {
            analyzer.warn(
                    warning,
                    value.at(),
                    role.get() + " " + problem + ": expected '" + to + "', have '" + value.type() + "'");
        }
    }

    /** Converts an argument, which for a transparent union may have the type of any member. */
    Expression argument(Expression raw, Type parameter, Supplier<String> role) {
        if (parameter instanceof StructType union
                && union.isTransparent()
                && raw.type().bare() != union) {
            Expression value = value(raw);
            for (Field field : union.fields()) {
                if (suits(value, field.type())) {
                    return toUnion(union, field, assigned(value, field.type(), role));
                }
            }
        }
        return assigned(raw, parameter, role);
    }

    private static boolean suits(Expression value, Type member) {
        Type type = value.type();
        if (member.isPointer() && type.isPointer()) {
            return type.element().isVoid()
                    || member.element().isVoid()
                    || Compatibility.compatibleUnqualified(type.element(), member.element());
        }
        return Compatibility.compatibleUnqualified(type, member) || (member.isPointer() && isNullPointer(value));
    }

    private Expression toUnion(StructType union, Field field, Expression value) {
        Initializer.Store store = new Initializer.Store(0, field.isBitField() ? field : null, value);
        boolean partial = field.isBitField() || value.type().size() < union.size();
        return analyzer.trees.load(analyzer.trees.literal(union, new Initializer(partial, List.of(store)), value.at()));
    }

    /** An explicit cast. */
    public Expression cast(Type target, Expression raw, int at) {
        Type to = target.bare();
        if (to.isVoid()) {
            return new Convert(to, Conversion.TO_VOID, discarded(raw), at);
        }
        Expression value = value(raw);
        Type from = value.type();
        requireNonVoid(value);
        if (to.isScalar() && from.isScalar() && to.isComplete()) {
            return scalarCast(to, value, at);
        }
        if (from == to) {
            return value;
        }
        boolean sameBits =
                (to.isVector() && (from.isVector() || from.isInteger())) || (to.isInteger() && from.isVector());
        if (sameBits && to.size() == from.size()) {
            return analyzer.trees.reinterpret(value, to);
        }
        if (to instanceof StructType union && union.isUnion()) {
            for (Field field : union.fields()) {
                if (!field.isPadding() && Compatibility.compatibleUnqualified(field.type(), from)) {
                    return toUnion(union, field, value);
                }
            }
        }
        throw cannotCast(from, to, at);
    }

    private Expression scalarCast(Type to, Expression value, int at) {
        Type from = value.type();
        if (to.isPointer() != from.isPointer()) {
            Type other = to.isPointer() ? from : to;
            if (!other.isInteger()) {
                throw cannotCast(from, to, at);
            }
            if (other.size() < 8 && to.isPointer() && !(value instanceof IntegerConstant)) {
                analyzer.warn(Warning.INT_TO_POINTER_CAST, at, "cast to pointer from integer of different size");
            } else if (other.size() < 8 && !to.isPointer() && !to.isBool()) {
                analyzer.warn(Warning.POINTER_TO_INT_CAST, at, "cast from pointer to integer of different size");
            }
        } else if (to.isPointer()
                && (from.element().qualifiers() & ~to.element().qualifiers() & Type.CONST) != 0) {
            analyzer.warn(Warning.CAST_QUAL, at, "cast discards 'const' qualifier from pointer target type");
        }
        // The result must not be taken for the bit-field, which would be promoted by its width.
        return from == to && bitField(value) != null
                ? new Convert(to, to.isBool() ? Conversion.TO_BOOL : Conversion.INTEGER, value, at)
                : analyzer.trees.cast(value, to);
    }

    private Rejection cannotCast(Type from, Type to, int at) {
        return analyzer.reject(at, "cannot convert a value of type '" + from + "' to '" + to + "'");
    }
}
