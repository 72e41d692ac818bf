package dev.weft.internal.c.lower;

import com.google.protobuf.ByteString;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Label;
import dev.weft.internal.c.ast.StaticData;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.TranslationUnit;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Sha256;
import dev.weft.internal.ir.Symbol.Kind;
import dev.weft.internal.ir.Symbol.Linkage;
import dev.weft.internal.ir.Symbol.Trait;
import dev.weft.internal.ir.Symbol.Visibility;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Gives the IR's symbol for each function, variable, label and constant, and keeps the queue of definitions that have
 * been referred to. A constant is named by a hash of its content, and a label after its function.
 */
final class Symbols {
    private static final int HASH_BYTES = 12;
    private static final int VECTOR_BYTES = 16;

    private record Constant(String bytes, int alignment, boolean string) {}

    private final Module module;
    private final Map<String, Symbol> definitions = new HashMap<>();
    private final Set<String> aliased = new HashSet<>();
    private final Set<String> resolvers = new HashSet<>();
    private final Map<Symbol, dev.weft.internal.ir.Symbol> lowered = new HashMap<>();
    private final Map<Label, dev.weft.internal.ir.Symbol> labels = new HashMap<>();
    private final Map<Constant, dev.weft.internal.ir.Symbol> constants = new HashMap<>();
    private final Deque<Symbol> needed = new ArrayDeque<>();

    Symbols(TranslationUnit unit, Module module) {
        this.module = module;
        for (Symbol definition : unit.definitions()) {
            if (!definition.is(Symbol.Flag.INLINE_ONLY) || !definitions.containsKey(definition.assemblyName())) {
                definitions.put(definition.assemblyName(), definition);
            }
            String target = definition.aliasTarget();
            if (target != null) {
                (definition.is(Symbol.Flag.INDIRECT) ? resolvers : aliased).add(target);
            }
            if (definition instanceof Function function && function.body() != null) {
                for (Label label : function.body().addressedLabels()) {
                    String name = ".L" + function.assemblyName() + ".label" + label.number();
                    labels.put(label, privateSymbol(name, Kind.LABEL, Set.of(Trait.DEFINED), 0, 1, ""));
                }
            }
        }
        unit.definitions().stream().filter(Symbols::isRoot).forEach(this::of);
    }

    /** The next definition that has been referred to and not yet handed out, or null. */
    @Nullable
    Symbol nextNeeded() {
        return needed.poll();
    }

    dev.weft.internal.ir.Symbol of(Symbol symbol) {
        dev.weft.internal.ir.Symbol known = lowered.get(symbol);
        if (known == null) {
            Symbol definition = definitions.get(symbol.assemblyName());
            known = definition == null || definition == symbol ? describe(symbol) : of(definition);
            lowered.put(symbol, known);
            if (definition == symbol) {
                needed.add(symbol);
            }
        }
        return known;
    }

    dev.weft.internal.ir.Symbol of(Label label) {
        return Objects.requireNonNull(labels.get(label));
    }

    dev.weft.internal.ir.Symbol of(StringLiteral literal) {
        String bytes = literal.bytes();
        int unit = (int) literal.type().element().size();
        return intern(
                new Constant(bytes, unit, unit == 1 && !bytes.isEmpty() && bytes.indexOf(0) == bytes.length() - 1));
    }

    /** Read-only bytes, one in each char. */
    dev.weft.internal.ir.Symbol constant(String bytes, int alignment) {
        return intern(new Constant(bytes, alignment, false));
    }

    /** The symbol that an alias stands for. */
    dev.weft.internal.ir.Symbol aliasTarget(Symbol alias) {
        String name = Objects.requireNonNull(alias.aliasTarget());
        Symbol target = definitions.get(name);
        return target == null ? dev.weft.internal.ir.Symbol.externalFunction(name) : of(target);
    }

    /** The function of a run-time library, which this file may define. */
    dev.weft.internal.ir.Symbol runtime(String name) {
        Symbol definition = definitions.get(name);
        return definition == null ? dev.weft.internal.ir.Symbol.externalFunction(name) : of(definition);
    }

    /** The definition that this file has for a symbol, under whatever name in C; or the symbol itself. */
    Symbol definitionOf(Symbol symbol) {
        return definitions.getOrDefault(symbol.assemblyName(), symbol);
    }

    static dev.weft.internal.ir.Symbol privateSymbol(
            String name, Kind kind, Set<Trait> traits, long size, int alignment, String section) {
        return new dev.weft.internal.ir.Symbol(
                name, kind, Linkage.PRIVATE, Visibility.DEFAULT, traits, size, alignment, section);
    }

    /** The alignment that an object gets. Arrays are aligned for vectors, unless they may be packed into a table. */
    static int placedAlignment(Variable variable) {
        boolean array = variable.type().isArray() && variable.type().size() >= VECTOR_BYTES;
        return array && variable.isDefined() && variable.section() == null && !variable.is(Symbol.Flag.WEAK)
                ? Math.max(VECTOR_BYTES, variable.alignment())
                : variable.alignment();
    }

    private static boolean isRoot(Symbol definition) {
        return (definition.linkage() == Symbol.Linkage.EXTERNAL && !definition.is(Symbol.Flag.INLINE_ONLY))
                || definition.is(Symbol.Flag.USED)
                || definition.aliasTarget() != null
                || (definition instanceof Function function
                        && Math.max(function.constructorPriority(), function.destructorPriority()) >= 0);
    }

    private dev.weft.internal.ir.Symbol describe(Symbol symbol) {
        String name = symbol.assemblyName();
        Set<Trait> traits = EnumSet.noneOf(Trait.class);
        boolean alias = symbol.aliasTarget() != null && !symbol.is(Symbol.Flag.INDIRECT);
        boolean defined = alias || (symbol.isDefined() && !symbol.is(Symbol.Flag.INLINE_ONLY));
        addIf(traits, Trait.DEFINED, defined);
        addIf(traits, Trait.USED, symbol.is(Symbol.Flag.USED) || resolvers.contains(name));
        addIf(traits, Trait.ALIASED, alias || aliased.contains(name));
        Kind kind = Kind.FUNCTION;
        long size = 0;
        int alignment = symbol.alignment();
        if (symbol instanceof Variable variable) {
            Type type = variable.type();
            StaticData data = variable.data();
            kind = variable.storage() == Variable.Storage.THREAD ? Kind.THREAD_LOCAL : Kind.DATA;
            size = data != null ? data.size() : type.isComplete() ? type.size() : 0;
            alignment = placedAlignment(variable);
            boolean constant = type.has(Type.CONST) && !type.has(Type.VOLATILE | Type.ATOMIC);
            addIf(traits, Trait.READ_ONLY, constant && kind == Kind.DATA && !traits.contains(Trait.ALIASED));
        }
        Linkage linkage = linkage(symbol, defined);
        Visibility visibility = switch (linkage == Linkage.INTERNAL ? Symbol.Visibility.DEFAULT : symbol.visibility()) {
            case DEFAULT -> Visibility.DEFAULT;
            case HIDDEN, INTERNAL -> Visibility.HIDDEN;
            case PROTECTED -> Visibility.PROTECTED;
        };
        String section = defined ? Objects.requireNonNullElse(symbol.section(), "") : "";
        return new dev.weft.internal.ir.Symbol(name, kind, linkage, visibility, traits, size, alignment, section);
    }

    private static Linkage linkage(Symbol symbol, boolean defined) {
        if (defined && symbol.linkage() != Symbol.Linkage.EXTERNAL) {
            return symbol.assemblyName().startsWith(".L") ? Linkage.PRIVATE : Linkage.INTERNAL;
        }
        return symbol.is(Symbol.Flag.WEAK)
                ? Linkage.WEAK
                : defined && symbol.is(Symbol.Flag.COMMON) ? Linkage.COMMON : Linkage.EXTERNAL;
    }

    private static void addIf(Set<Trait> traits, Trait trait, boolean condition) {
        if (condition) {
            traits.add(trait);
        }
    }

    private dev.weft.internal.ir.Symbol intern(Constant key) {
        return constants.computeIfAbsent(key, constant -> {
            byte[] bytes = constant.bytes.getBytes(StandardCharsets.ISO_8859_1);
            String name = (constant.string ? ".Lstr." : ".Lconst" + constant.alignment + ".") + hash(bytes);
            Set<Trait> traits = EnumSet.of(Trait.DEFINED, Trait.READ_ONLY);
            addIf(traits, Trait.STRING, constant.string);
            dev.weft.internal.ir.Symbol symbol =
                    privateSymbol(name, Kind.DATA, traits, bytes.length, constant.alignment, "");
            module.add(new dev.weft.internal.ir.Variable(
                    symbol, List.of(new dev.weft.internal.ir.Variable.Bytes(0, ByteString.copyFrom(bytes)))));
            return symbol;
        });
    }

    private static String hash(byte[] bytes) {
        return HexFormat.of().formatHex(Sha256.of(bytes), 0, HASH_BYTES);
    }
}
