package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Statement.Asm;
import dev.weft.internal.c.ast.StaticData;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.TranslationUnit;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Collects what a file defines, and settles at its end what only the whole file can: tentative definitions, the meaning
 * of {@code inline}, aliases, visibility, and which local and inline functions are needed at all.
 */
public final class Definitions {
    /** The functions that a loop may be replaced by. */
    private static final List<String> LOOP_IDIOMS = List.of("memset", "memcpy", "memmove", "strlen");

    private final Analyzer analyzer;
    private final Set<Symbol> ordered = new LinkedHashSet<>();
    private final List<Asm> assembly = new ArrayList<>();
    private final Map<Function, Frame> frames = new HashMap<>();
    private final Set<Symbol> usedByData = new LinkedHashSet<>();
    /** Functions with a declaration that makes a C99 inline definition external. */
    private final Set<Function> notOnlyInline = new HashSet<>();
    /** Functions with a declaration that does so under the rules of GNU C89. */
    private final Set<Function> notOnlyExternInline = new HashSet<>();

    private int anonymousObjects;
    private long dataCost;

    Definitions(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    public void addAssembly(Asm statement) {
        assembly.add(statement);
    }

    void noteReference(Symbol symbol) {
        (analyzer.frame().inFunction() ? analyzer.frame().references : usedByData).add(symbol);
    }

    /** Refuses a construct, unless it is in a function that turns out not to be needed, as those of headers often are. */
    void refuseIfUsed(int at, String message) {
        Frame frame = analyzer.frame();
        if (!frame.inFunction()) {
            throw analyzer.reporter.unsupported(at, message);
        }
        if (frame.refusal == null) {
            frame.refusal = new Frame.Refusal(at, message);
        }
    }

    /** Gives a static object without linkage a name that depends on nothing outside its function. */
    void nameStaticLocal(Variable variable, String stem) {
        Frame frame = analyzer.frame();
        Function owner = frame.function;
        if (owner == null) {
            variable.setAssemblyName("__" + stem + "." + anonymousObjects++);
            return;
        }
        int count = frame.staticNames.merge(stem, 1, Integer::sum);
        variable.setOwner(owner);
        variable.setAssemblyName(owner.name() + "." + stem + (count == 1 ? "" : "." + count));
    }

    void define(Variable variable, StaticData data) {
        variable.define(data);
        ordered.add(variable);
    }

    void spendOnData(long cost, int at) {
        dataCost += cost;
        if (dataCost > Limits.STATIC_DATA) {
            throw analyzer.reporter.beyondLimit(at, "the memory for static initializers", Limits.STATIC_DATA);
        }
    }

    void defineTentatively(Variable variable) {
        ordered.add(variable);
    }

    void define(Function function, Declaration declaration, Frame frame) {
        if (!declaration.inline()) {
            notOnlyExternInline.add(function);
        }
        frames.put(function, frame);
        ordered.add(function);
    }

    void noteInlineKeywords(Function function, Declaration declaration) {
        boolean external = declaration.storage() == Declaration.Storage.EXTERN;
        if (!declaration.inline() || external) {
            notOnlyInline.add(function);
        } else {
            notOnlyExternInline.add(function);
        }
    }

    /** Drops a GNU {@code extern inline} body, which a real definition may replace; false if it is no such body. */
    boolean withdrawInlineBody(Function function) {
        if (!function.isDefined() || !followsGnuRules(function) || !isInlineOnly(function)) {
            return false;
        }
        function.setBody(null);
        function.clear(Symbol.Flag.ALWAYS_INLINE);
        ordered.removeIf(symbol -> symbol instanceof Variable variable && variable.owner() == function);
        return true;
    }

    private boolean followsGnuRules(Function function) {
        return function.is(Symbol.Flag.GNU_INLINE) || analyzer.dialect.gnu89Inline();
    }

    private boolean isInlineOnly(Function function) {
        return function.linkage() == Symbol.Linkage.EXTERNAL
                && function.is(Symbol.Flag.INLINE)
                && !(followsGnuRules(function) ? notOnlyExternInline : notOnlyInline).contains(function);
    }

    /** Obeys alias, ifunc, weakref and symver. */
    void noteLinkerAttributes(Symbol symbol, Attributes attributes, int at) {
        String target = attributes.has("ifunc") ? attributes.word("ifunc") : attributes.word("alias");
        String referred = attributes.word("weakref");
        if (referred != null) {
            if (referred.isEmpty() && target == null) {
                throw analyzer.reject(at, "'weakref' needs a target");
            }
            symbol.setAssemblyName(target == null ? referred : target);
            symbol.set(Symbol.Flag.WEAK);
        } else if (target != null) {
            if (attributes.has("ifunc")) {
                symbol.set(Symbol.Flag.INDIRECT);
            }
            symbol.setAliasTarget(target);
            ordered.add(symbol);
        }
        String version = attributes.word("symver");
        if (version != null) {
            if (!(symbol.assemblyName() + " " + version).matches("[\\w.$]+ [\\w.$]+@{1,3}[\\w.$]+")) {
                throw analyzer.reject(at, "'symver' needs a version of the form 'name@node'");
            }
            symbol.set(Symbol.Flag.USED);
            String directive = ".symver " + symbol.assemblyName() + ", " + version;
            assembly.add(new Asm(directive, true, true, List.of(), List.of(), List.of(), List.of(), at));
        }
    }

    public TranslationUnit finish() {
        applyPragmas();
        for (Symbol symbol : ordered) {
            if (symbol instanceof Variable variable && !variable.isDefined() && variable.aliasTarget() == null) {
                completeTentative(variable);
            } else {
                symbol.clear(Symbol.Flag.COMMON);
            }
            if (symbol instanceof Function function && function.isDefined()) {
                settleInline(function);
            }
            if (symbol.linkage() == Symbol.Linkage.EXTERNAL
                    && !symbol.hasVisibility()
                    && !symbol.is(Symbol.Flag.INLINE_ONLY)) {
                symbol.setVisibility(analyzer.dialect.visibility());
            }
        }
        Set<Symbol> needed = findNeeded();
        if (!analyzer.reporter.hasErrors()) {
            ordered.forEach(this::warnIfUnused);
        }
        List<Symbol> definitions = new ArrayList<>();
        Map<String, Symbol> byName = new HashMap<>();
        for (Symbol symbol : ordered) {
            Symbol owner = symbol instanceof Variable variable && variable.owner() != null ? variable.owner() : symbol;
            if (needed.contains(owner) && (owner.isDefined() || owner.aliasTarget() != null)) {
                definitions.add(symbol);
                Symbol rival = byName.put(symbol.assemblyName(), symbol);
                if (rival != null) {
                    analyzer.reporter.conflict(
                            symbol.at(), "the symbol '" + symbol.assemblyName() + "' is defined twice", rival.at());
                }
            } else if (symbol instanceof Function function) {
                function.setBody(null);
            }
        }
        boolean hasLibrary = LOOP_IDIOMS.stream().allMatch(analyzer.dialect::assumesLibrary)
                && definitions.stream()
                        .noneMatch(
                                symbol -> LOOP_IDIOMS.contains(symbol.name()) && !symbol.is(Symbol.Flag.INLINE_ONLY));
        return new TranslationUnit(analyzer.model, definitions, assembly, hasLibrary);
    }

    private void applyPragmas() {
        analyzer.pragmas.renamed.forEach((name, replacement) -> {
            Symbol symbol = analyzer.declarations.findLinked(name);
            if (symbol != null && symbol.linkage() == Symbol.Linkage.EXTERNAL) {
                symbol.setAssemblyName(replacement);
            }
        });
        for (Pragmas.Weak weak : analyzer.pragmas.weak) {
            String target = weak.target();
            Symbol symbol = analyzer.declarations.findLinked(weak.name());
            Symbol original = target == null ? null : analyzer.declarations.findLinked(target);
            if (symbol == null && original != null) {
                symbol = original instanceof Variable variable
                        ? new Variable(
                                weak.name(), variable.type(), Symbol.Linkage.EXTERNAL, variable.storage(), weak.at())
                        : new Function(
                                weak.name(), ((Function) original).signature(), Symbol.Linkage.EXTERNAL, weak.at());
            }
            if (symbol != null && symbol.linkage() == Symbol.Linkage.EXTERNAL) {
                symbol.set(Symbol.Flag.WEAK);
                if (target != null) {
                    symbol.setAliasTarget(target);
                    ordered.add(symbol);
                }
            }
        }
    }

    private void completeTentative(Variable variable) {
        if (variable.type().isArray() && !variable.type().isComplete()) {
            variable.setType(new ArrayType(variable.type().element(), 1));
        }
        if (!variable.type().isComplete()) {
            analyzer.reporter.error(variable.at(), "storage size of '" + variable + "' isn't known");
        }
        variable.define(new StaticData(variable.type().size(), List.of()));
        boolean eligible = variable.linkage() == Symbol.Linkage.EXTERNAL
                && variable.storage() == Variable.Storage.STATIC
                && variable.section() == null
                && !variable.is(Symbol.Flag.WEAK)
                && !variable.is(Symbol.Flag.NO_COMMON);
        if (!eligible) {
            variable.clear(Symbol.Flag.COMMON);
        } else if (analyzer.dialect.options().getCommon()) {
            variable.set(Symbol.Flag.COMMON);
        }
    }

    /**
     * Decides whether a body is only for inlining. Such a body is useless if it calls the real function under another
     * name, as the wrappers of the C library do: inlined, it would call itself. One that must be inlined is therefore
     * given a name of its own, and any other is dropped.
     */
    private void settleInline(Function function) {
        if (!isInlineOnly(function)) {
            function.clear(Symbol.Flag.LIBRARY);
            return;
        }
        Frame frame = Objects.requireNonNull(frames.get(function));
        boolean wraps = frame.references.stream()
                .anyMatch(other -> other != function && other.assemblyName().equals(function.assemblyName()));
        if (function.is(Symbol.Flag.ALWAYS_INLINE) && wraps && frame.refusal == null) {
            function.setLinkage(Symbol.Linkage.INTERNAL);
            function.setAssemblyName(function.name() + ".inline");
            function.clear(Symbol.Flag.LIBRARY);
        } else if (wraps || frame.refusal != null) {
            function.setBody(null);
            function.set(Symbol.Flag.INLINE_ONLY);
        } else {
            function.set(Symbol.Flag.INLINE_ONLY);
        }
    }

    /** The symbols that the file exports or must keep, and all that these refer to. */
    private Set<Symbol> findNeeded() {
        Map<String, Symbol> byName = new HashMap<>();
        ordered.forEach(symbol -> byName.putIfAbsent(symbol.assemblyName(), symbol));
        Deque<Symbol> work = new ArrayDeque<>(usedByData);
        ordered.stream().filter(Definitions::isRoot).forEach(work::add);
        Set<Symbol> needed = new HashSet<>();
        while (!work.isEmpty()) {
            Symbol symbol = work.poll();
            if (!needed.add(symbol)) {
                continue;
            }
            String target = symbol.aliasTarget();
            Symbol definition = byName.get(target == null ? symbol.assemblyName() : target);
            if (target != null && (definition == null || definition == symbol || symbol.isDefined())) {
                analyzer.reporter.error(
                        symbol.at(),
                        "'" + symbol + "' is an alias of '" + target
                                + "', which must be another symbol that this file defines");
            } else if (definition != null && definition != symbol) {
                definition.set(Symbol.Flag.REFERENCED);
                work.add(definition);
            }
            Frame frame = symbol.isDefined() ? frames.get(symbol) : null;
            if (frame != null) {
                work.addAll(frame.references);
                if (frame.refusal != null) {
                    throw analyzer.reporter.unsupported(frame.refusal.at(), frame.refusal.message());
                }
            } else if (symbol instanceof Function function
                    && symbol.linkage() == Symbol.Linkage.INTERNAL
                    && target == null) {
                analyzer.warn(Warning.UNDEFINED_INTERNAL, symbol.at(), "'" + symbol + "' used but never defined");
                function.setLinkage(Symbol.Linkage.EXTERNAL);
            }
        }
        return needed;
    }

    private static boolean isRoot(Symbol symbol) {
        if (symbol instanceof Variable variable) {
            return variable.owner() == null;
        }
        Function function = (Function) symbol;
        return !function.is(Symbol.Flag.INLINE_ONLY)
                && (function.linkage() == Symbol.Linkage.EXTERNAL
                        || function.is(Symbol.Flag.USED)
                        || function.constructorPriority() >= 0
                        || function.destructorPriority() >= 0);
    }

    private void warnIfUnused(Symbol symbol) {
        if (symbol.linkage() != Symbol.Linkage.INTERNAL
                || symbol.is(Symbol.Flag.REFERENCED)
                || symbol.is(Symbol.Flag.MAYBE_UNUSED)
                || symbol.is(Symbol.Flag.USED)) {
            return;
        }
        if (symbol instanceof Function && !isRoot(symbol) && !symbol.is(Symbol.Flag.INLINE)) {
            analyzer.warn(Warning.UNUSED_FUNCTION, symbol.at(), "'" + symbol + "' defined but not used");
        } else if (symbol instanceof Variable
                && !symbol.type().has(Type.CONST)
                && !symbol.type().has(Type.VOLATILE)) {
            analyzer.warn(Warning.UNUSED_VARIABLE, symbol.at(), "'" + symbol + "' defined but not used");
        }
    }
}
