package dev.weft.internal.c.type;

import java.util.ArrayList;
import java.util.List;

/** Compatible and composite types (C17 6.2.7), and the arithmetic conversions (6.3.1). */
public final class Compatibility {
    private static final int STANDARD_QUALIFIERS = Type.CONST | Type.VOLATILE | Type.RESTRICT | Type.ATOMIC;

    private Compatibility() {}

    public static boolean compatible(Type a, Type b) {
        boolean alike = a.isArray() || ((a.qualifiers() ^ b.qualifiers()) & STANDARD_QUALIFIERS) == 0;
        return alike && compatibleBare(a.bare(), b.bare());
    }

    /** Compatibility without regard to the outermost qualifiers, which for arrays are those of the elements. */
    public static boolean compatibleUnqualified(Type a, Type b) {
        if (a.bare() instanceof ArrayType left && b.bare() instanceof ArrayType right) {
            return sameLength(left, right) && compatibleUnqualified(left.element(), right.element());
        }
        return compatibleBare(a.bare(), b.bare());
    }

    private static boolean compatibleBare(Type a, Type b) {
        if (a == b) {
            return true;
        }
        if (a instanceof PointerType left && b instanceof PointerType right) {
            return compatible(left.element(), right.element());
        }
        if (a instanceof ArrayType left && b instanceof ArrayType right) {
            return sameLength(left, right) && compatible(left.element(), right.element());
        }
        if (a instanceof FunctionType left && b instanceof FunctionType right) {
            return compatibleBare(left.result(), right.result()) && compatibleParameters(left, right);
        }
        if (a instanceof EnumType != b instanceof EnumType) {
            return a.isInteger() && b.isInteger() && a.basic() == b.basic();
        }
        return (a.isComplex() || a.isVector()) && a.equals(b);
    }

    private static boolean sameLength(ArrayType a, ArrayType b) {
        return a.length() < 0 || b.length() < 0 || a.length() == b.length();
    }

    private static boolean compatibleParameters(FunctionType a, FunctionType b) {
        if (!a.prototyped() || !b.prototyped()) {
            FunctionType prototype = a.prototyped() ? a : b;
            return !prototype.variadic()
                    && prototype.parameters().stream().allMatch(type -> compatibleBare(type, promoteArgument(type)));
        }
        if (a.variadic() != b.variadic()
                || a.parameters().size() != b.parameters().size()) {
            return false;
        }
        for (int i = 0; i < a.parameters().size(); i++) {
            Type left = a.parameters().get(i);
            Type right = b.parameters().get(i);
            if (!compatibleBare(left, right) && !standsFor(left, right) && !standsFor(right, left)) {
                return false;
            }
        }
        return true;
    }

    private static boolean standsFor(Type union, Type member) {
        return union instanceof StructType type
                && type.isTransparent()
                && type.fields().stream().anyMatch(field -> compatibleUnqualified(field.type(), member));
    }

    /** The type that holds what either of two compatible types says. */
    public static Type composite(Type a, Type b) {
        if (a == b) {
            return a;
        }
        if (a.isPointer() && b.isPointer()) {
            Type element = composite(a.element(), b.element());
            return element == a.element() ? a : element.pointer().qualified(a.qualifiers());
        }
        if (a instanceof ArrayType left && b instanceof ArrayType right) {
            ArrayType known = left.length() >= 0 || (right.length() < 0 && left.isComplete()) ? left : right;
            return new ArrayType(composite(left.element(), right.element()), known.length(), known.bound());
        }
        if (a instanceof FunctionType left && b instanceof FunctionType right) {
            if (!left.prototyped() || !right.prototyped()) {
                return right.prototyped() ? right : left;
            }
            List<Type> parameters = new ArrayList<>();
            for (int i = 0; i < left.parameters().size(); i++) {
                parameters.add(
                        composite(left.parameters().get(i), right.parameters().get(i)));
            }
            return new FunctionType(composite(left.result(), right.result()), parameters, left.variadic(), true);
        }
        return a.isComplete() ? a : b;
    }

    /** The integer promotions. Other types lose only their qualifiers. */
    public static Type promote(Type type) {
        if (!type.isInteger()) {
            return type.bare();
        }
        return type.size() < 4 ? BasicType.INT : type.basic();
    }

    /** The default argument promotions. */
    public static Type promoteArgument(Type type) {
        return type.bare() == BasicType.FLOAT ? BasicType.DOUBLE : promote(type);
    }

    /** The common type of two real types, which the caller has promoted if need be. */
    public static BasicType common(BasicType a, BasicType b) {
        BasicType higher = a.rank() >= b.rank() ? a : b;
        if (higher.isFloating() || a.isSigned() == b.isSigned()) {
            return higher;
        }
        BasicType signed = a.isSigned() ? a : b;
        BasicType unsigned = a.isSigned() ? b : a;
        if (unsigned.rank() >= signed.rank()) {
            return unsigned;
        }
        return signed.size() > unsigned.size() ? signed : signed.unsigned();
    }
}
