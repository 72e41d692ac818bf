package dev.weft.internal.c.lower;

import com.google.protobuf.ByteString;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.LabelAddress;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.StaticData;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.Variable.Address;
import dev.weft.internal.ir.Variable.Bytes;
import dev.weft.internal.ir.Variable.Datum;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

/** Lowers what a file defines beside code: initialized variables, aliases, and the tables of constructors. */
final class StaticObjects {
    private static final Pattern PLAIN_NAME = Pattern.compile("[A-Za-z_.$][\\w.$]*");

    private final Symbols symbols;
    private final Module module;

    StaticObjects(Symbols symbols, Module module) {
        this.symbols = symbols;
        this.module = module;
    }

    dev.weft.internal.ir.Variable define(Variable variable) {
        List<Datum> contents = new ArrayList<>();
        for (StaticData.Piece piece : Objects.requireNonNull(variable.data()).pieces()) {
            contents.add(datum(piece));
        }
        return new dev.weft.internal.ir.Variable(symbols.of(variable), contents);
    }

    /** Lists a constructor or destructor in its table. */
    void register(Function function) {
        register(function, ".init_array", function.constructorPriority());
        register(function, ".fini_array", function.destructorPriority());
    }

    void alias(Symbol alias) {
        dev.weft.internal.ir.Symbol target = symbols.aliasTarget(alias);
        if (!alias.is(Symbol.Flag.INDIRECT)) {
            module.add(new Module.Alias(symbols.of(alias), target));
            return;
        }
        String name = alias.assemblyName();
        if (!PLAIN_NAME.matcher(name).matches()
                || !PLAIN_NAME.matcher(target.name()).matches()) {
            throw new UnsupportedException("an 'ifunc' and its resolver must have ASCII names");
        }
        String export = alias.linkage() == Symbol.Linkage.EXTERNAL ? "\t.globl " + name + "\n" : "";
        module.addAssembly(
                export + "\t.type " + name + ", %gnu_indirect_function\n\t.set " + name + ", " + target.name());
    }

    private void register(Function function, String table, int priority) {
        if (priority < 0) {
            return;
        }
        String section =
                priority == Function.DEFAULT_PRIORITY ? table : String.format(Locale.ROOT, "%s.%05d", table, priority);
        dev.weft.internal.ir.Symbol entry = Symbols.privateSymbol(
                ".L" + function.assemblyName() + table,
                dev.weft.internal.ir.Symbol.Kind.DATA,
                Set.of(dev.weft.internal.ir.Symbol.Trait.DEFINED, dev.weft.internal.ir.Symbol.Trait.USED),
                Long.BYTES,
                Long.BYTES,
                section);
        module.add(new dev.weft.internal.ir.Variable(
                entry, List.of(new Address(0, Long.BYTES, symbols.of(function), 0, ""))));
    }

    private Datum datum(StaticData.Piece piece) {
        if (piece instanceof StaticData.Bytes bytes) {
            return new Bytes(bytes.offset(), ByteString.copyFrom(bytes.bytes(), StandardCharsets.ISO_8859_1));
        }
        if (piece instanceof StaticData.Address address) {
            return new Address(address.offset(), Long.BYTES, target(address.target()), address.addend(), "");
        }
        StaticData.LabelDifference difference = (StaticData.LabelDifference) piece;
        String from = symbols.of(difference.from()).name();
        return new Address(difference.offset(), difference.size(), symbols.of(difference.to()), 0, from);
    }

    private dev.weft.internal.ir.Symbol target(Expression target) {
        if (target instanceof StringLiteral literal) {
            return symbols.of(literal);
        }
        return target instanceof LabelAddress address
                ? symbols.of(address.label())
                : symbols.of(((Reference) target).symbol());
    }
}
