package dev.weft.internal.ir;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The type of a value. Integers have no sign: operations do. */
public enum Type {
    VOID(0),
    /** The several results of a call or of inline assembly, which {@link Op#RESULT} picks from. */
    TUPLE(0),
    /** A truth value. It takes only logic, selects, phis and extensions, and never goes to memory. */
    I1(1),
    I8(8),
    I16(16),
    I32(32),
    I64(64),
    PTR(64),
    F32(32),
    F64(64),
    /** x87 extended precision, in 16 bytes. It has no constants: they are loaded. */
    F80(128),
    /** Only loaded, stored, chosen and passed: library calls compute on it. */
    F128(128),
    V2I8(I8, 2),
    V4I8(I8, 4),
    V8I8(I8, 8),
    V16I8(I8, 16),
    V32I8(I8, 32),
    V2I16(I16, 2),
    V4I16(I16, 4),
    V8I16(I16, 8),
    V16I16(I16, 16),
    V2I32(I32, 2),
    V4I32(I32, 4),
    V8I32(I32, 8),
    V2I64(I64, 2),
    V4I64(I64, 4),
    V2F32(F32, 2),
    V4F32(F32, 4),
    V8F32(F32, 8),
    V2F64(F64, 2),
    V4F64(F64, 4),
    V64I8(I8, 64),
    V32I16(I16, 32),
    V16I32(I32, 16),
    V8I64(I64, 8),
    V16F32(F32, 16),
    V8F64(F64, 8);

    private static final Type[] ALL = values();

    private final int bits;
    private final int lanes;
    private final Type element;

    Type(int bits) {
        this.bits = bits;
        this.lanes = 1;
        this.element = this;
    }

    Type(Type element, int lanes) {
        this.bits = element.bits * lanes;
        this.lanes = lanes;
        this.element = element;
    }

    public static Type integer(int bits) {
        return switch (bits) {
            case 1 -> I1;
            case 8 -> I8;
            case 16 -> I16;
            case 32 -> I32;
            case 64 -> I64;
            default -> throw new IllegalArgumentException("no integer type has " + bits + " bits");
        };
    }

    /** The type with that many lanes of this scalar, or null if there is none. */
    public @Nullable Type withLanes(int count) {
        for (Type type : ALL) {
            if (type.element == element && type.lanes == count) {
                return type;
            }
        }
        return null;
    }

    /** The type that comparing two values of this type gives. */
    public Type comparisonType() {
        Type mask = isVector() ? integer(element.bits).withLanes(lanes) : null;
        return mask == null ? I1 : mask;
    }

    public int bits() {
        return bits;
    }

    public int bytes() {
        return (bits + 7) / 8;
    }

    public int lanes() {
        return lanes;
    }

    /** The type of a lane; a scalar is its own. */
    public Type element() {
        return element;
    }

    public boolean isVector() {
        return lanes > 1;
    }

    /** Whether this is a scalar integer, i1 included and ptr not. */
    public boolean isInteger() {
        return compareTo(I1) >= 0 && compareTo(I64) <= 0;
    }

    /** Whether this is a scalar floating-point type. */
    public boolean isFloat() {
        return compareTo(F32) >= 0 && compareTo(F128) <= 0;
    }

    /** Whether values of this type live in general registers. */
    public boolean isGeneral() {
        return isInteger() || this == PTR;
    }

    /** Whether a value of this type can be an operand of more than {@link Op#RESULT}. */
    public boolean isValue() {
        return bits > 0;
    }

    /** Whether {@link Op#CONST} can have this type. */
    public boolean hasConstants() {
        return isValue() && !isVector() && bits <= 64;
    }

    /** Cuts bits to this type, in the form that constants have: see {@link Op#CONST}. */
    public long wrap(long value) {
        return this == I1 || this == F32 ? unsigned(value) : signed(value);
    }

    public long signed(long value) {
        return value << (64 - bits) >> (64 - bits);
    }

    public long unsigned(long value) {
        return value << (64 - bits) >>> (64 - bits);
    }

    public long minSigned() {
        return -1L << (bits - 1);
    }

    public long maxSigned() {
        return ~minSigned();
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
