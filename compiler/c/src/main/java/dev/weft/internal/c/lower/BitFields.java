package dev.weft.internal.c.lower;

import static dev.weft.internal.ir.Type.I32;
import static dev.weft.internal.ir.Type.I64;

import dev.weft.internal.c.abi.Shapes;
import dev.weft.internal.c.type.Field;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * Reads and writes bit-fields.
 *
 * <p>A field is reached through <i>units</i>: integers that are aligned within the structure, and lie within the
 * field's run of adjacent bit-fields, so that no other member is touched. Nearly always one unit holds the whole field.
 * A field of more than 64 bits is treated as two.
 */
final class BitFields {
    private static final String ALIAS_TAG = "bit-field";

    /** The {@code width} bits at {@code position} in a unit are those from {@code from} on of the field. */
    private record Unit(long offset, dev.weft.internal.ir.Type type, int position, int width, int from) {}

    private final Emitter code;
    private final Builder ir;
    private final Shapes shapes;

    BitFields(Emitter code, Shapes shapes) {
        this.code = code;
        this.ir = code.ir;
        this.shapes = shapes;
    }

    Value[] load(Place struct, Field field, Type type) {
        boolean signed = field.type().isSigned();
        Value low = loadWord(struct, field, 0, signed);
        if (shapes.partCount(type) == 1) {
            return Emitter.parts(ir.resize(low, shapes.partType(type), signed));
        }
        low = ir.resize(low, I64, signed);
        return field.bitWidth() > Long.SIZE
                ? Emitter.parts(low, ir.resize(loadWord(struct, field, Long.SIZE, signed), I64, signed))
                : WideIntegers.extend(code, low, signed);
    }

    void store(Place struct, Field field, Value[] value) {
        for (int word = 0; word * Long.SIZE < field.bitWidth(); word++) {
            for (Unit unit : units(field, word * Long.SIZE)) {
                Place place = struct.plus(unit.offset);
                Value address = ir.offset(place.base(), place.offset());
                Value bits = ir.resize(code.shift(Op.LSHR, value[word], unit.from), unit.type, false);
                if (unit.width < unit.type.bits()) {
                    long mask = mask(unit.width);
                    Value kept = ir.binary(
                            Op.AND, ir.load(unit.type, address, place.access(ALIAS_TAG)), ~(mask << unit.position));
                    bits = ir.binary(Op.OR, kept, code.shift(Op.SHL, ir.binary(Op.AND, bits, mask), unit.position));
                }
                ir.store(address, bits, place.access(ALIAS_TAG));
            }
        }
    }

    /** A value as the field would give it back. */
    Value[] cut(Field field, Type type, Value[] value) {
        boolean signed = field.type().isSigned();
        int width = field.bitWidth();
        if (width > Long.SIZE) {
            return Emitter.parts(value[0], extract(value[1], 0, width - Long.SIZE, signed));
        }
        Value low = extract(value[0], 0, width, signed);
        return shapes.partCount(type) == 1 ? Emitter.parts(low) : WideIntegers.extend(code, low, signed);
    }

    /** Up to 64 bits of a field, extended to at least 32. */
    private Value loadWord(Place struct, Field field, int firstBit, boolean signed) {
        List<Unit> units = units(field, firstBit);
        Value word = null;
        for (Unit unit : units) {
            Place place = struct.plus(unit.offset);
            Value bits = ir.load(unit.type, ir.offset(place.base(), place.offset()), place.access(ALIAS_TAG));
            bits = ir.resize(bits, units.size() > 1 || unit.type == I64 ? I64 : I32, false);
            bits = extract(bits, unit.position, unit.width, signed && unit == units.get(units.size() - 1));
            word = word == null ? bits : ir.binary(Op.OR, word, code.shift(Op.SHL, bits, unit.from));
        }
        return Objects.requireNonNull(word);
    }

    private Value extract(Value bits, int position, int width, boolean signed) {
        int size = bits.type().bits();
        if (signed) {
            return code.shift(Op.ASHR, code.shift(Op.SHL, bits, size - position - width), size - width);
        }
        Value shifted = code.shift(Op.LSHR, bits, position);
        return position + width == size ? shifted : ir.binary(Op.AND, shifted, mask(width));
    }

    private static long mask(int width) {
        return -1L >>> (Long.SIZE - width);
    }

    /** The units that hold up to 64 bits of a field, from its bit {@code firstBit} on. */
    private static List<Unit> units(Field field, int firstBit) {
        List<Unit> units = new ArrayList<>(1);
        int width = Math.min(Long.SIZE, field.bitWidth() - firstBit);
        long start = field.offset() * Byte.SIZE + field.bitOffset() + firstBit;
        int done = 0;
        while (done < width) {
            long bit = start + done;
            int size = unitSize(field, bit / Byte.SIZE, (start + width + 7) / Byte.SIZE);
            long offset = bit / Byte.SIZE & -size;
            int position = (int) (bit - offset * Byte.SIZE);
            int count = Math.min(width - done, size * Byte.SIZE - position);
            units.add(new Unit(offset, dev.weft.internal.ir.Type.integer(size * Byte.SIZE), position, count, done));
            done += count;
        }
        return units;
    }

    /** The size of the declared type if that unit is in the run and holds the bytes; else the nearest that does best. */
    private static int unitSize(Field field, long first, long end) {
        int size = 1;
        while (size < Long.BYTES
                && (size < field.type().size() || (first & -size) + size < end)
                && isInRun(field, first & -(2 * size), 2 * size)) {
            size *= 2;
        }
        return size;
    }

    private static boolean isInRun(Field field, long offset, int size) {
        return offset >= field.runOffset() && offset + size <= field.runOffset() + field.runSize();
    }
}
