package dev.weft.internal.c.type;

/**
 * A C type. Qualifiers and the attributes of typedefs live in one wrapper, {@link QualifiedType}. The queries here see
 * through it; call {@link #bare()} before an {@code instanceof}.
 */
public sealed interface Type
        permits BasicType,
                PointerType,
                ArrayType,
                FunctionType,
                StructType,
                EnumType,
                ComplexType,
                VectorType,
                QualifiedType {
    int CONST = 1;
    int VOLATILE = 2;
    int RESTRICT = 4;
    int ATOMIC = 8;
    /** Accesses through this type may alias any object, as those through {@code char} do. */
    int MAY_ALIAS = 16;

    /** The size in bytes: 1 for void and functions as in GNU C, 0 for incomplete and variable-length types. */
    long size();

    /** The alignment in bytes. */
    int alignment();

    /** This type without its qualifiers and typedef attributes. */
    default Type bare() {
        return this;
    }

    /** The set of qualifier bits. Those of an array are on its elements. */
    default int qualifiers() {
        return 0;
    }

    default boolean has(int qualifier) {
        return (qualifiers() & qualifier) != 0;
    }

    /** This type with further qualifiers. */
    default Type qualified(int added) {
        return added == 0 ? this : new QualifiedType(this, added, 0);
    }

    /** This type with its alignment raised or lowered, as by an attribute on a typedef. */
    default Type aligned(int bytes) {
        return new QualifiedType(bare(), qualifiers(), bytes);
    }

    default PointerType pointer() {
        return new PointerType(this);
    }

    /**
     * The basic type that represents a scalar: itself, the underlying type of an enumeration, or unsigned long for a
     * pointer.
     */
    default BasicType basic() {
        throw new IllegalStateException(this + " is not a real scalar type");
    }

    /** What a pointer points to, or the element of an array, a vector or a complex type. */
    default Type element() {
        throw new IllegalStateException(this + " has no element type");
    }

    default boolean isComplete() {
        return true;
    }

    default boolean isVoid() {
        return bare() == BasicType.VOID;
    }

    default boolean isBool() {
        return bare() == BasicType.BOOL;
    }

    /** Whether this is an integer type, which includes {@code _Bool} and enumerations. */
    default boolean isInteger() {
        Type bare = bare();
        return bare instanceof BasicType basic ? basic.rank() > 0 && basic.format() == null : bare instanceof EnumType;
    }

    /** Whether this is a real floating type. */
    default boolean isFloating() {
        return bare() instanceof BasicType basic && basic.format() != null;
    }

    /** Whether this is a signed integer type. */
    default boolean isSigned() {
        return isInteger() && basic().signed();
    }

    default boolean isReal() {
        return isInteger() || isFloating();
    }

    default boolean isArithmetic() {
        return isReal() || isComplex();
    }

    default boolean isScalar() {
        return isPointer() || isArithmetic();
    }

    default boolean isPointer() {
        return bare() instanceof PointerType;
    }

    default boolean isArray() {
        return bare() instanceof ArrayType;
    }

    default boolean isFunction() {
        return bare() instanceof FunctionType;
    }

    /** Whether this is a structure or a union. */
    default boolean isStruct() {
        return bare() instanceof StructType;
    }

    default boolean isComplex() {
        return bare() instanceof ComplexType;
    }

    default boolean isVector() {
        return bare() instanceof VectorType;
    }

    /** Whether the size is known only at run time. */
    default boolean hasVariableSize() {
        return bare() instanceof ArrayType array
                && (array.isVariable() || array.element().hasVariableSize());
    }

    /** Whether a variable-length array takes part in this type, behind pointers too. */
    default boolean isVariablyModified() {
        return hasVariableSize() || ((isPointer() || isArray()) && element().isVariablyModified());
    }
}
