package dev.weft.internal.dataflow.control;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The code that gives the entry of a table of values, for an index that is known to lie within it. */
final class LookUp {
    private LookUp() {}

    static boolean isPossible(Value[] table) {
        return isUniform(table) || (isIntegers(table) && (isLinear(table) || table.length * fieldBits(table) <= 64));
    }

    static Value emit(Builder builder, Value[] table, Value index) {
        Type type = table[0].type();
        if (isUniform(table)) {
            return table[0];
        }
        if (isLinear(table)) {
            Value scaled = builder.binary(Op.MUL, builder.resize(index, type, false), table[1].immediate() - table[0].immediate());
            return builder.binary(Op.ADD, scaled, table[0]);
        }
        int bits = fieldBits(table);
        long packed = 0;
        for (int i = 0; i < table.length; i++) {
            packed |= type.unsigned(table[i].immediate()) << (i * bits);
        }
        Value shift = builder.binary(Op.MUL, builder.resize(index, Type.I64, false), bits);
        Value field = builder.binary(Op.AND, builder.binary(Op.LSHR, builder.constant(Type.I64, packed), shift), (1L << bits) - 1);
        return type == Type.I1 ? builder.compare(Predicate.NE, field, builder.constant(Type.I64, 0)) : builder.resize(field, type, false);
    }

    private static boolean isUniform(Value[] table) {
        return Arrays.stream(table).allMatch(entry -> entry == table[0]);
    }

    private static boolean isIntegers(Value[] table) {
        return table[0].type().isInteger() && Arrays.stream(table).allMatch(Value::isConstant);
    }

    private static boolean isLinear(Value[] table) {
        long step = table[1].immediate() - table[0].immediate();
        return table[0].type() != Type.I1 && IntStream.range(0, table.length).allMatch(i -> table[i].isConstant(table[0].immediate() + i * step));
    }

    private static int fieldBits(Value[] table) {
        long all = Arrays.stream(table).mapToLong(entry -> entry.type().unsigned(entry.immediate())).reduce(1, (one, other) -> one | other);
        return 64 - Long.numberOfLeadingZeros(all);
    }
}
