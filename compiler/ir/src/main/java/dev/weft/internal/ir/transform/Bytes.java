package dev.weft.internal.ir.transform;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;

/** Reads and writes some of the bytes of a scalar of up to 64 bits, as a narrower access to its memory would. */
public final class Bytes {
    private Bytes() {}

    /** The value of a type whose bytes start at an offset in another. All targets are little-endian. */
    public static Value read(Builder builder, Value whole, int offset, Type type) {
        if (whole.type().bytes() == type.bytes()) {
            return cast(builder, whole, type);
        }
        Value bits = asInteger(builder, whole);
        Value shifted = offset == 0 ? bits : builder.binary(Op.LSHR, bits, 8L * offset);
        return cast(builder, builder.resize(shifted, Type.integer(type.bits()), false), type);
    }

    /** The whole with the bytes from an offset on replaced by those of a part. */
    public static Value write(Builder builder, Value whole, int offset, Value part) {
        Value kept =
                builder.binary(Op.AND, asInteger(builder, whole), ~(part.type().unsigned(-1) << (8 * offset)));
        Value wide = builder.resize(asInteger(builder, part), kept.type(), false);
        return cast(builder, builder.binary(Op.OR, kept, builder.binary(Op.SHL, wide, 8L * offset)), whole.type());
    }

    /** The same bits as another type of the same size. */
    public static Value cast(Builder builder, Value value, Type type) {
        if (value.type() == type) {
            return value;
        }
        boolean direct = type.isInteger() || value.type().isInteger() || type.bits() > 64;
        return builder.emit(Op.BITCAST, type, direct ? value : asInteger(builder, value));
    }

    public static Value asInteger(Builder builder, Value value) {
        return cast(builder, value, Type.integer(value.type().bits()));
    }
}
