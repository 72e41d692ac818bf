package dev.weft.internal.c.type;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Void, and the integer and real floating types. Where targets differ, each variant is a constant of its own. */
public enum BasicType implements Type {
    VOID("void", 1, 0, false, null),
    BOOL("_Bool", 1, 1, false, null),
    /** Plain char where it is signed. */
    CHAR_AS_SIGNED("char", 1, 2, true, null),
    /** Plain char where it is unsigned. */
    CHAR_AS_UNSIGNED("char", 1, 2, false, null),
    SIGNED_CHAR("signed char", 1, 2, true, null),
    UNSIGNED_CHAR("unsigned char", 1, 2, false, null),
    SHORT("short", 2, 3, true, null),
    UNSIGNED_SHORT("unsigned short", 2, 3, false, null),
    INT("int", 4, 4, true, null),
    UNSIGNED_INT("unsigned int", 4, 4, false, null),
    LONG("long", 8, 5, true, null),
    UNSIGNED_LONG("unsigned long", 8, 5, false, null),
    LONG_LONG("long long", 8, 6, true, null),
    UNSIGNED_LONG_LONG("unsigned long long", 8, 6, false, null),
    INT128("__int128", 16, 7, true, null),
    UNSIGNED_INT128("unsigned __int128", 16, 7, false, null),
    FLOAT("float", 4, 8, true, FloatFormat.SINGLE),
    DOUBLE("double", 8, 9, true, FloatFormat.DOUBLE),
    /** Long double on x86-64. */
    LONG_DOUBLE_X87("long double", 16, 10, true, FloatFormat.X87),
    /** Long double on AArch64 and RV64. */
    LONG_DOUBLE_QUAD("long double", 16, 10, true, FloatFormat.QUAD),
    FLOAT128("_Float128", 16, 11, true, FloatFormat.QUAD);

    private final String spelling;
    private final int size;
    private final int rank;
    private final boolean signed;
    private final @Nullable FloatFormat format;

    BasicType(String spelling, int size, int rank, boolean signed, @Nullable FloatFormat format) {
        this.spelling = spelling;
        this.size = size;
        this.rank = rank;
        this.signed = signed;
        this.format = format;
    }

    /** The integer type of 1, 2, 4, 8 or 16 bytes. */
    public static BasicType integer(long bytes, boolean signed) {
        return switch ((int) bytes) {
            case 1 -> signed ? SIGNED_CHAR : UNSIGNED_CHAR;
            case 2 -> signed ? SHORT : UNSIGNED_SHORT;
            case 4 -> signed ? INT : UNSIGNED_INT;
            case 8 -> signed ? LONG : UNSIGNED_LONG;
            case 16 -> signed ? INT128 : UNSIGNED_INT128;
            default -> throw new IllegalArgumentException("no integer type has " + bytes + " bytes");
        };
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public int alignment() {
        return size;
    }

    @Override
    public BasicType basic() {
        return this;
    }

    @Override
    public boolean isComplete() {
        return this != VOID;
    }

    public int bits() {
        return size * 8;
    }

    /** The conversion rank. Floating types rank above all integers. */
    public int rank() {
        return rank;
    }

    boolean signed() {
        return signed;
    }

    /** The encoding of a floating type; null for the others. */
    public @Nullable FloatFormat format() {
        return format;
    }

    /** The encoding of a type that is known to be floating. */
    public FloatFormat floatFormat() {
        return Objects.requireNonNull(format, spelling);
    }

    /** The unsigned type that corresponds to this integer type. */
    public BasicType unsigned() {
        return rank == LONG_LONG.rank ? UNSIGNED_LONG_LONG : integer(size, false);
    }

    @Override
    public String toString() {
        return spelling;
    }
}
