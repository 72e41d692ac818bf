package dev.weft.internal.c.lower;

import static dev.weft.internal.ir.Type.I64;
import static dev.weft.internal.ir.Type.PTR;

import dev.weft.internal.c.abi.Shapes;
import dev.weft.internal.c.ast.Expression.Conversion;
import dev.weft.internal.c.lower.Calls.Argument;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.Collections;
import java.util.stream.Stream;

/** Conversions between types. Those that involve 128-bit floats, or floats and 128-bit integers, call libgcc. */
final class Casts {
    private final Emitter code;
    private final Builder ir;
    private final Shapes shapes;
    private final Memory memory;
    private final Calls calls;

    Casts(FunctionLowering function) {
        this.code = function.code;
        this.ir = code.ir;
        this.shapes = function.file.shapes;
        this.memory = function.memory;
        this.calls = function.calls;
    }

    /** The letter by which libgcc's names tell the sizes of a real type apart, as in "si", "df" and "tc". */
    static char modeLetter(Type type) {
        if (type.bare() == BasicType.LONG_DOUBLE_X87) {
            return 'x';
        }
        return type.size() <= Integer.BYTES ? 's' : type.size() == Long.BYTES ? 'd' : 't';
    }

    Value[] convert(Conversion conversion, Type from, Type to, Value[] value) {
        return switch (conversion) {
            case INTEGER -> integer(from, to, value);
            case INTEGER_TO_FLOAT -> integerToFloat(from, to, value);
            case FLOAT_TO_INTEGER -> floatToInteger(from, to, value);
            case FLOAT -> floating(from, to, value);
            case BITS -> reinterpret(from, to, value);
            case SPLAT -> splat(to, value);
            case TO_BOOL, TO_VOID -> throw new IllegalArgumentException(conversion + " needs no value of its operand");
        };
    }

    /** The same bytes as a value of another type. */
    Value[] reinterpret(Type from, Type to, Value[] value) {
        dev.weft.internal.ir.Type part = shapes.partType(to);
        dev.weft.internal.ir.Type old = value[0].type();
        boolean alike =
                part == old || (part.isVector() && old.isVector()) || (part.hasConstants() && old.hasConstants());
        if (alike && part.bits() == old.bits() && !from.isStruct() && !to.isStruct()) {
            return Stream.of(value).map(each -> code.reinterpret(each, part)).toArray(Value[]::new);
        }
        return memory.load(memory.spill(from, value), to);
    }

    private Value[] integer(Type from, Type to, Value[] value) {
        dev.weft.internal.ir.Type part = shapes.partType(to);
        boolean wide = to.size() > Long.BYTES;
        if (from.size() == to.size() && value[0].type() == part) {
            return value;
        }
        Value low = value[0].type() == PTR ? code.reinterpret(value[0], I64) : value[0];
        low = ir.resize(low, part == PTR ? I64 : part, from.isSigned());
        return wide ? WideIntegers.extend(code, low, from.isSigned()) : Emitter.parts(code.reinterpret(low, part));
    }

    private Value[] integerToFloat(Type from, Type to, Value[] value) {
        Type source = from.size() < Integer.BYTES ? BasicType.INT : from;
        Value[] promoted = integer(from, source, value);
        if (Shapes.isQuad(to) || source.size() > Long.BYTES) {
            String name =
                    (source.isSigned() ? "__float" : "__floatun") + modeLetter(source) + "i" + modeLetter(to) + "f";
            return calls.runtime(name, to, new Argument(source, promoted));
        }
        return Emitter.parts(ir.emit(source.isSigned() ? Op.SITOF : Op.UITOF, shapes.partType(to), promoted[0]));
    }

    private Value[] floatToInteger(Type from, Type to, Value[] value) {
        Type target = to.size() < Integer.BYTES ? BasicType.INT : to;
        if (Shapes.isQuad(from) || target.size() > Long.BYTES) {
            String name =
                    (target.isSigned() ? "__fix" : "__fixuns") + modeLetter(from) + "f" + modeLetter(target) + "i";
            return integer(target, to, calls.runtime(name, target, new Argument(from, value)));
        }
        Value cut = ir.emit(target.isSigned() ? Op.FTOSI : Op.FTOUI, shapes.partType(target), value[0]);
        return integer(target, to, Emitter.parts(cut));
    }

    private Value[] floating(Type from, Type to, Value[] value) {
        int gain = to.basic().floatFormat().precision()
                - from.basic().floatFormat().precision();
        if (gain == 0) {
            return value;
        }
        if (Shapes.isQuad(from) || Shapes.isQuad(to)) {
            String name = (gain > 0 ? "__extend" : "__trunc") + modeLetter(from) + "f" + modeLetter(to) + "f2";
            return calls.runtime(name, to, new Argument(from, value));
        }
        return Emitter.parts(ir.emit(gain > 0 ? Op.FEXT : Op.FTRUNC, shapes.partType(to), value[0]));
    }

    private Value[] splat(Type vector, Value[] lane) {
        dev.weft.internal.ir.Type part = shapes.partType(vector);
        Value[] slice = part.isVector() ? Emitter.parts(ir.emit(Op.SPLAT, part, lane[0])) : lane;
        return Operations.concatenate(Collections.nCopies(shapes.partCount(vector) / slice.length, slice));
    }
}
