package dev.weft.internal.dataflow.control;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** The code that gives the entry of a table of values, for an index that is known to lie within it. */
final class LookUp {
    private LookUp() {}

    static boolean isPossible(Value[] table) {
        return isUniform(table) || Arrays.stream(table).allMatch(LookUp::isData);
    }

    /** A table that has to be in memory becomes a variable of the module. */
    static Value emit(Builder builder, Value[] table, Value index, Module module) {
        Type type = table[0].type();
        if (isUniform(table)) {
            return table[0];
        }
        if (type.isInteger() && isLinear(table)) {
            Value scaled = builder.binary(
                    Op.MUL, builder.resize(index, type, false), table[1].immediate() - table[0].immediate());
            return builder.binary(Op.ADD, scaled, table[0]);
        }
        Value wide = builder.resize(index, Type.I64, false);
        if (!type.isInteger()) {
            return load(builder, table, wide, type, module);
        }
        int bits = fieldBits(table);
        Value entry = table.length * bits <= 64
                ? unpack(builder, table, wide, bits)
                : load(builder, table, wide, Type.integer(Math.max(8, Integer.highestOneBit(2 * bits - 1))), module);
        return type == Type.I1
                ? builder.compare(Predicate.NE, entry, builder.constant(entry.type(), 0))
                : builder.resize(entry, type, false);
    }

    private static Value unpack(Builder builder, Value[] table, Value index, int bits) {
        long packed = 0;
        for (int i = 0; i < table.length; i++) {
            packed |= table[i].type().unsigned(table[i].immediate()) << (i * bits);
        }
        Value shifted =
                builder.binary(Op.LSHR, builder.constant(Type.I64, packed), builder.binary(Op.MUL, index, bits));
        return builder.binary(Op.AND, shifted, (1L << bits) - 1);
    }

    private static Value load(Builder builder, Value[] table, Value index, Type element, Module module) {
        int size = element.bytes();
        List<Variable.Datum> contents = new ArrayList<>();
        ByteString.Output bytes = ByteString.newOutput();
        for (int i = 0; i <= table.length; i++) {
            if (i < table.length && table[i].isConstant()) {
                for (int octet = 0; octet < size; octet++) {
                    bytes.write((int) (table[i].immediate() >> (8 * octet)));
                }
                continue;
            }
            if (bytes.size() > 0) {
                contents.add(new Variable.Bytes((long) i * size - bytes.size(), bytes.toByteString()));
                bytes.reset();
            }
            if (i < table.length) {
                contents.add(new Variable.Address((long) i * size, size, table[i].symbol(), 0, ""));
            }
        }
        Symbol symbol = new Symbol(
                ".Ltable." + builder.function().name() + "."
                        + module.variables().size(),
                Symbol.Kind.DATA,
                Symbol.Linkage.PRIVATE,
                Symbol.Visibility.DEFAULT,
                Set.of(Symbol.Trait.DEFINED, Symbol.Trait.READ_ONLY, Symbol.Trait.GENERATED),
                (long) table.length * size,
                size,
                "");
        module.add(new Variable(symbol, contents));
        Value address =
                builder.binary(Op.PTRADD, builder.function().address(symbol), builder.binary(Op.MUL, index, size));
        return builder.load(element, address, Access.aligned(size));
    }

    private static boolean isData(Value entry) {
        return entry.isConstant() || (entry.is(Op.GLOBAL) && entry.symbol().kind() != Symbol.Kind.LABEL);
    }

    private static boolean isUniform(Value[] table) {
        return Arrays.stream(table).allMatch(entry -> entry == table[0]);
    }

    private static boolean isLinear(Value[] table) {
        long step = table[1].immediate() - table[0].immediate();
        return table[0].type() != Type.I1
                && IntStream.range(0, table.length).allMatch(i -> table[i].isConstant(table[0].immediate() + i * step));
    }

    private static int fieldBits(Value[] table) {
        long all = Arrays.stream(table)
                .mapToLong(entry -> entry.type().unsigned(entry.immediate()))
                .reduce(1, (one, other) -> one | other);
        return 64 - Long.numberOfLeadingZeros(all);
    }
}
