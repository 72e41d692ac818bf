package dev.weft.internal.c.lower;

import dev.weft.internal.c.abi.Shapes;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;

/** Loads and stores whole values, and the pieces in which the ABI passes them. */
final class Memory {
    private final Emitter code;
    private final Shapes shapes;
    private final BitFields bitFields;

    Memory(Emitter code, Shapes shapes) {
        this.code = code;
        this.shapes = shapes;
        this.bitFields = new BitFields(code, shapes);
    }

    Value address(Place place) {
        return code.ir.offset(place.base(), place.offset());
    }

    /** A new object in the frame. */
    Place temporary(Type type) {
        return Place.raw(code.ir.function().newSlot(type.size(), type.alignment()), type.alignment());
    }

    /** The value in a place. A structure is copied only if the place is volatile or lacks its alignment. */
    Value[] load(Place place, Type type) {
        if (place.bitField() != null) {
            return bitFields.load(place, place.bitField(), type);
        }
        if (type.isStruct()) {
            if (!place.isVolatile() && place.alignment() >= type.bare().alignment()) {
                return Emitter.parts(address(place));
            }
            Place copy = temporary(type.bare());
            copy(copy, place, type.size());
            return Emitter.parts(copy.base());
        }
        dev.weft.internal.ir.Type part = shapes.partType(type);
        Value[] parts = new Value[shapes.partCount(type)];
        for (int i = 0; i < parts.length; i++) {
            Place at = i == 0 ? place : place.plus((long) i * part.bytes());
            parts[i] = code.ir.load(part, address(at), at.access(AliasTags.of(type)));
        }
        return parts;
    }

    void store(Place place, Type type, Value[] value) {
        if (place.bitField() != null) {
            bitFields.store(place, place.bitField(), value);
        } else if (type.isStruct()) {
            copy(place, Place.raw(value[0], type.bare().alignment()), type.size());
        } else {
            for (int i = 0; i < value.length; i++) {
                Place at =
                        i == 0 ? place : place.plus((long) i * value[i].type().bytes());
                code.ir.store(address(at), value[i], at.access(AliasTags.of(type)));
            }
        }
    }

    /** What a place holds after a value has been stored in it. */
    Value[] stored(Place place, Type type, Value[] value) {
        return place.bitField() == null ? value : bitFields.cut(place.bitField(), type, value);
    }

    void copy(Place to, Place from, long size) {
        if (size > 0) {
            Access access = new Access(
                    Math.min(to.access("").alignment(), from.alignment()),
                    to.isVolatile() || from.isVolatile(),
                    Access.Ordering.PLAIN,
                    "",
                    "",
                    0);
            code.ir.copyBytes(address(to), address(from), size, access);
        }
    }

    /** A new object that holds a value. */
    Place spill(Type type, Value[] value) {
        Place copy = temporary(type.bare());
        store(copy, type, value);
        return copy;
    }

    /** Memory that holds a value and is only to be read. */
    Place bytesOf(Type type, Value[] value) {
        return type.isStruct() ? Place.raw(value[0], type.bare().alignment()) : spill(type, value);
    }

    /** Reads {@code size} bytes, and no more, into the low end of a value. */
    Value loadBytes(Place place, int size, dev.weft.internal.ir.Type type) {
        if (size == type.bytes()) {
            return code.ir.load(type, address(place), place.access(""));
        }
        dev.weft.internal.ir.Type bits = dev.weft.internal.ir.Type.integer(type.bits());
        int low = Integer.highestOneBit(size);
        Value value =
                code.ir.resize(loadBytes(place, low, dev.weft.internal.ir.Type.integer(low * Byte.SIZE)), bits, false);
        if (low < size) {
            Value rest = loadBytes(place.plus(low), size - low, bits);
            value = code.ir.binary(Op.OR, value, code.shift(Op.SHL, rest, low * Byte.SIZE));
        }
        return code.reinterpret(value, type);
    }

    /** Writes the low {@code size} bytes of a value. */
    void storeBytes(Place place, int size, Value value) {
        if (size == value.type().bytes()) {
            code.ir.store(address(place), value, place.access(""));
            return;
        }
        Value bits = code.reinterpret(
                value, dev.weft.internal.ir.Type.integer(value.type().bits()));
        int low = Integer.highestOneBit(size);
        storeBytes(place, low, code.ir.resize(bits, dev.weft.internal.ir.Type.integer(low * Byte.SIZE), false));
        if (low < size) {
            storeBytes(place.plus(low), size - low, code.shift(Op.LSHR, bits, low * Byte.SIZE));
        }
    }
}
