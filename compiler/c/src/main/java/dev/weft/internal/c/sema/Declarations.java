package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Builtin;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Initializer;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.Evaluate;
import dev.weft.internal.c.ast.Statement.Initialize;
import dev.weft.internal.c.ast.StaticData;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.c.type.FunctionType;
import dev.weft.internal.c.type.Type;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Enters declarations into scopes: linkage, the merging of redeclarations, and the storage of local variables. */
public final class Declarations {
    private final Analyzer analyzer;
    private final Map<String, Symbol> linked = new HashMap<>();
    private final Set<Symbol> implicit = new HashSet<>();

    Declarations(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** The symbol with linkage that has this name, in whatever scope it was declared; or null. */
    @Nullable
    Symbol findLinked(String name) {
        return linked.get(name);
    }

    /** Declares a name that has no initializer. What must run at this place is added to {@code code}. */
    public void declare(Declaration declaration, List<Statement> code) {
        Type type = declaration.type();
        if (declaration.storage() == Declaration.Storage.TYPEDEF) {
            declareTypedef(declaration);
        } else if (type.isFunction()) {
            declareFunction(declaration);
        } else if (type.hasVariableSize() && isAutomatic(declaration)) {
            declareVariableArray(declaration, code);
        } else {
            Variable variable = declareVariable(declaration);
            if (variable.linkage() == Symbol.Linkage.NONE) {
                requireComplete(variable);
                if (variable.storage() != Variable.Storage.AUTOMATIC) {
                    analyzer.definitions.define(variable, new StaticData(type.size(), List.of()));
                }
                scheduleCleanup(declaration, analyzer.trees.reference(variable, variable.at()));
            } else if (declaration.storage() != Declaration.Storage.EXTERN
                    && !declaration.attributes().has("weakref")) {
                analyzer.definitions.defineTentatively(variable);
            }
        }
    }

    /** Declares a variable, and has {@code reader} feed its initializer to the given builder. */
    public void declareInitialized(Declaration declaration, Consumer<InitializerBuilder> reader, List<Statement> code) {
        String name = declaration.name();
        int at = declaration.at();
        if (declaration.storage() == Declaration.Storage.TYPEDEF
                || declaration.type().isFunction()) {
            throw analyzer.reject(at, "'" + name + "' is initialized like a variable");
        }
        if (declaration.storage() == Declaration.Storage.EXTERN) {
            if (!analyzer.scopes.atFileScope()) {
                throw analyzer.reject(at, "'" + name + "' has both 'extern' and an initializer");
            }
            if (!declaration.type().has(Type.CONST)) {
                analyzer.warn(Warning.EXTERN_INITIALIZER, at, "'" + name + "' initialized and declared 'extern'");
            }
        }
        Variable variable = declareVariable(declaration);
        if (variable.data() != null || variable.aliasTarget() != null) {
            throw conflict(at, "redefinition of '" + name + "'", variable.at());
        }
        variable.moveTo(at);
        if (variable.storage() == Variable.Storage.AUTOMATIC) {
            analyzer.frame().usage.write(variable);
            code.add(new Initialize(variable, Initializations.automatic(analyzer, variable, reader), at));
            scheduleCleanup(declaration, analyzer.trees.reference(variable, at));
        } else {
            Initializations.define(analyzer, variable, reader);
        }
    }

    private boolean isAutomatic(Declaration declaration) {
        return !analyzer.scopes.atFileScope()
                && declaration.storage() != Declaration.Storage.STATIC
                && declaration.storage() != Declaration.Storage.EXTERN;
    }

    private void requireComplete(Variable variable) {
        if (!variable.type().isComplete()) {
            throw analyzer.reject(variable.at(), "storage size of '" + variable + "' isn't known");
        }
    }

    private void declareTypedef(Declaration declaration) {
        Type type = TypeBuilder.withAttributes(declaration.type(), declaration.attributes());
        if (type.isVariablyModified() && analyzer.scopes.atFileScope()) {
            throw analyzer.reject(declaration.at(), "variably modified '" + declaration.name() + "' at file scope");
        }
        Scopes.Binding<Scopes.Meaning> earlier = analyzer.scopes.findLocal(declaration.name());
        if (earlier != null && earlier.meaning() instanceof Scopes.TypeName typedef) {
            if (!Compatibility.compatible(typedef.type(), type)) {
                throw conflictingTypes(declaration, typedef.type(), earlier.at());
            }
            if (type.alignment() > typedef.type().alignment()) {
                analyzer.scopes.declare(declaration.name(), new Scopes.TypeName(type), declaration.at());
            }
            return;
        }
        bindOnce(declaration.name(), new Scopes.TypeName(type), declaration.at());
    }

    /** Binds a name that may not be declared twice in one scope. */
    void bindOnce(String name, Scopes.Meaning meaning, int at) {
        Scopes.Binding<Scopes.Meaning> earlier = analyzer.scopes.findLocal(name);
        if (earlier != null) {
            throw conflict(at, "redeclaration of '" + name + "'", earlier.at());
        }
        if (analyzer.frame().inFunction() && analyzer.reporter.isEnabled(Warning.SHADOW)) {
            Scopes.Binding<Scopes.Meaning> hidden = analyzer.scopes.find(name);
            if (hidden != null
                    && !(hidden.meaning() instanceof Scopes.Entity entity && entity.symbol() instanceof Function)) {
                analyzer.warn(Warning.SHADOW, at, "declaration of '" + name + "' shadows an outer one");
            }
        }
        analyzer.scopes.declare(name, meaning, at);
    }

    /** Declares a parameter in the scope of its prototype. Its type is adjusted already. */
    public Variable declareParameter(Declaration declaration) {
        Declaration.Storage storage = declaration.storage();
        if ((storage != Declaration.Storage.NONE && storage != Declaration.Storage.REGISTER)
                || declaration.threadLocal()) {
            throw analyzer.reject(declaration.at(), "storage class specified for a parameter");
        }
        if (declaration.type().isVoid()) {
            throw analyzer.reject(declaration.at(), "'void' must be the only parameter, and have no name");
        }
        Variable parameter = newLocal(declaration, declaration.type(), Variable.Storage.AUTOMATIC);
        if (!declaration.name().isEmpty()) {
            bindOnce(declaration.name(), new Scopes.Entity(parameter), declaration.at());
        }
        return parameter;
    }

    private static Variable newLocal(Declaration declaration, Type type, Variable.Storage storage) {
        Variable variable = new Variable(declaration.name(), type, Symbol.Linkage.NONE, storage, declaration.at());
        if (declaration.storage() == Declaration.Storage.REGISTER) {
            variable.set(Symbol.Flag.REGISTER);
        }
        declaration.attributes().applyTo(variable);
        return variable;
    }

    private Variable declareVariable(Declaration declaration) {
        String name = declaration.name();
        int at = declaration.at();
        boolean fileScope = analyzer.scopes.atFileScope();
        boolean hasLinkage = fileScope || declaration.storage() == Declaration.Storage.EXTERN;
        if (declaration.type().hasVariableSize()
                || (hasLinkage && declaration.type().isVariablyModified())) {
            throw analyzer.reject(at, "'" + name + "' cannot have a variable size: it is initialized or not automatic");
        }
        if (fileScope && declaration.storage() == Declaration.Storage.REGISTER && declaration.assemblyLabel() != null) {
            throw analyzer.reporter.unsupported(at, "global register variables are not supported");
        }
        boolean wantsStack = declaration.storage() == Declaration.Storage.AUTO
                || declaration.storage() == Declaration.Storage.REGISTER;
        if (fileScope ? wantsStack : declaration.threadLocal() && isAutomatic(declaration)) {
            throw analyzer.reject(at, "invalid storage class for '" + name + "'");
        }
        Variable.Storage storage = declaration.threadLocal() ? Variable.Storage.THREAD : Variable.Storage.STATIC;
        if (hasLinkage) {
            Variable variable = (Variable) link(declaration, storage);
            if (variable.storage() != storage) {
                throw conflict(at, "'" + name + "' is declared both thread-local and not", variable.at());
            }
            return variable;
        }
        boolean automatic = isAutomatic(declaration);
        Variable variable = newLocal(declaration, declaration.type(), automatic ? Variable.Storage.AUTOMATIC : storage);
        bindOnce(name, new Scopes.Entity(variable), at);
        String label = declaration.assemblyLabel();
        if (automatic) {
            analyzer.frame().adopt(variable);
            if (label != null && variable.is(Symbol.Flag.REGISTER)) {
                variable.setRegister(label);
            }
        } else {
            analyzer.definitions.nameStaticLocal(variable, name);
            if (label != null) {
                variable.setAssemblyName(label);
            }
        }
        return variable;
    }

    private void declareVariableArray(Declaration declaration, List<Statement> code) {
        Trees trees = analyzer.trees;
        Type type = declaration.type();
        int at = declaration.at();
        Variable pointer = analyzer.frame()
                .adopt(new Variable(
                        declaration.name(), type.pointer(), Symbol.Linkage.NONE, Variable.Storage.AUTOMATIC, at));
        if (declaration.attributes().has("unused")) {
            pointer.set(Symbol.Flag.MAYBE_UNUSED);
        }
        bindOnce(declaration.name(), new Scopes.VariableArray(pointer, type), at);
        if (!type.isComplete()) {
            throw analyzer.reject(at, "array size missing in '" + pointer + "'");
        }
        Expression saved = trees.hidden(Trees.VOID_POINTER, at);
        int alignment = Math.max(
                DataModel.MAX_SCALAR_ALIGNMENT,
                Math.max(type.alignment(), declaration.attributes().alignment()));
        Expression memory = Builtins.allocate(trees, analyzer.types.size(type, at), alignment);
        code.add(new Evaluate(trees.assign(saved, trees.builtin(Builtin.STACK_SAVE, Trees.VOID_POINTER, at)), at));
        code.add(new Initialize(pointer, Initializer.of(trees.cast(memory, pointer.type())), at));
        analyzer.jumps.enter(
                trees.builtin(Builtin.STACK_RESTORE, BasicType.VOID, at, trees.load(saved)),
                "the scope of the variable-length array '" + pointer + "'");
        scheduleCleanup(declaration, trees.dereference(trees.load(trees.reference(pointer, at))));
    }

    private void scheduleCleanup(Declaration declaration, Expression place) {
        Function function = declaration.attributes().cleanup();
        if (function != null && isAutomatic(declaration)) {
            int at = declaration.at();
            if (place instanceof Reference reference) {
                reference.symbol().set(Symbol.Flag.MAYBE_UNUSED);
            }
            Expression address = analyzer.places.addressOf(place, at);
            analyzer.jumps.enter(analyzer.calls.call(analyzer.places.use(function, at), List.of(address), at), null);
        }
    }

    Function declareFunction(Declaration declaration) {
        Declaration.Storage storage = declaration.storage();
        boolean allowed = storage == Declaration.Storage.NONE
                || storage == Declaration.Storage.EXTERN
                || (storage == Declaration.Storage.STATIC && analyzer.scopes.atFileScope());
        if (storage == Declaration.Storage.AUTO && !analyzer.scopes.atFileScope()) {
            throw analyzer.reporter.unsupported(declaration.at(), "nested functions are not supported");
        }
        if (!allowed || declaration.threadLocal()) {
            throw analyzer.reject(declaration.at(), "invalid storage class for function '" + declaration.name() + "'");
        }
        Function function = (Function) link(declaration, Variable.Storage.STATIC);
        if (declaration.inline()) {
            function.set(Symbol.Flag.INLINE);
        }
        if (analyzer.scopes.atFileScope()) {
            analyzer.definitions.noteInlineKeywords(function, declaration);
        }
        return function;
    }

    /** Declares the function of a call whose name is not in scope. */
    public void declareImplicitly(String name, int at) {
        if (analyzer.dialect.since(1999)) {
            analyzer.warn(Warning.IMPLICIT_FUNCTION_DECLARATION, at, "implicit declaration of function '" + name + "'");
        }
        Symbol symbol = linked.get(name);
        if (symbol == null) {
            FunctionType standard = analyzer.library.assumedType(name);
            FunctionType type = standard == null ? new FunctionType(BasicType.INT, List.of(), false, false) : standard;
            Function function = new Function(name, type, Symbol.Linkage.EXTERNAL, at);
            analyzer.library.recognize(function);
            linked.put(name, function);
            implicit.add(function);
            symbol = function;
        }
        analyzer.scopes.declare(name, new Scopes.Entity(symbol), at);
    }

    /** Finds or makes the symbol of a declaration with linkage, and merges the declaration into it. */
    private Symbol link(Declaration declaration, Variable.Storage storage) {
        String name = declaration.name();
        int at = declaration.at();
        Type type = declaration.type();
        Attributes attributes = declaration.attributes();
        boolean internal = declaration.storage() == Declaration.Storage.STATIC && !attributes.has("weakref");
        Symbol symbol = linked.get(name);
        if (symbol == null) {
            Symbol.Linkage linkage = internal ? Symbol.Linkage.INTERNAL : Symbol.Linkage.EXTERNAL;
            symbol = type.bare() instanceof FunctionType signature
                    ? new Function(name, signature, linkage, at)
                    : new Variable(name, type, linkage, storage, at);
            linked.put(name, symbol);
        } else {
            merge(symbol, declaration, internal);
        }
        Scopes.Binding<Scopes.Meaning> earlier = analyzer.scopes.findLocal(name);
        if (earlier == null) {
            analyzer.scopes.declare(name, new Scopes.Entity(symbol), at);
        } else if (!(earlier.meaning() instanceof Scopes.Entity entity && entity.symbol() == symbol)) {
            throw conflict(at, "'" + name + "' redeclared as a different kind of symbol", earlier.at());
        }
        attributes.applyTo(symbol);
        if (declaration.assemblyLabel() != null) {
            symbol.setAssemblyName(declaration.assemblyLabel());
        }
        Symbol.Visibility visibility = analyzer.pragmas.visibility();
        if (visibility != null && !symbol.hasVisibility()) {
            symbol.setVisibility(visibility);
        }
        if (symbol instanceof Function function && symbol.linkage() == Symbol.Linkage.EXTERNAL) {
            analyzer.library.recognize(function);
        }
        analyzer.definitions.noteLinkerAttributes(symbol, attributes, at);
        return symbol;
    }

    private void merge(Symbol symbol, Declaration declaration, boolean internal) {
        String name = declaration.name();
        Type type = declaration.type();
        int at = declaration.at();
        if (type.isFunction() != symbol instanceof Function) {
            throw conflict(at, "'" + name + "' redeclared as a different kind of symbol", symbol.at());
        }
        if (internal && symbol.linkage() == Symbol.Linkage.EXTERNAL) {
            throw conflict(at, "static declaration of '" + name + "' follows non-static declaration", symbol.at());
        }
        if (symbol.linkage() == Symbol.Linkage.INTERNAL
                && declaration.storage() == Declaration.Storage.NONE
                && !type.isFunction()) {
            throw conflict(at, "non-static declaration of '" + name + "' follows static declaration", symbol.at());
        }
        boolean guessed = implicit.remove(symbol);
        if (Compatibility.compatible(symbol.type(), type)) {
            symbol.setType(Compatibility.composite(symbol.type(), type));
        } else if (guessed
                && (symbol.is(Symbol.Flag.LIBRARY)
                        || ((FunctionType) type.bare()).result().isVoid())) {
            analyzer.warn(
                    Warning.CONFLICTING_TYPES,
                    at,
                    "conflicting types for '" + name + "', which was declared implicitly");
            symbol.clear(Symbol.Flag.LIBRARY);
            symbol.setType(type.bare());
        } else {
            throw conflictingTypes(declaration, symbol.type(), symbol.at());
        }
    }

    private Rejection conflictingTypes(Declaration declaration, Type earlier, int earlierAt) {
        return conflict(
                declaration.at(),
                "conflicting types for '" + declaration.name() + "': '" + declaration.type() + "' and '" + earlier
                        + "'",
                earlierAt);
    }

    Rejection conflict(int at, String message, int earlier) {
        analyzer.reporter.conflict(at, message, earlier);
        return new Rejection();
    }

    /** Closes a block scope, and warns of its unused variables. */
    public void closeScope() {
        for (Scopes.Binding<Scopes.Meaning> binding : analyzer.scopes.close().names()) {
            Symbol symbol = binding.meaning() instanceof Scopes.Entity entity
                    ? entity.symbol()
                    : binding.meaning() instanceof Scopes.VariableArray array ? array.pointer() : null;
            if (symbol instanceof Variable variable && variable.linkage() == Symbol.Linkage.NONE) {
                warnIfUnused(variable);
            }
        }
    }

    private void warnIfUnused(Variable variable) {
        if (variable.is(Symbol.Flag.MAYBE_UNUSED) || variable.is(Symbol.Flag.USED) || analyzer.frame().abandoned) {
            return;
        }
        boolean parameter = analyzer.frame().parameters.contains(variable);
        if (!variable.is(Symbol.Flag.REFERENCED)) {
            analyzer.warn(
                    parameter ? Warning.UNUSED_PARAMETER : Warning.UNUSED_VARIABLE,
                    variable.at(),
                    "unused " + (parameter ? "parameter" : "variable") + " '" + variable + "'");
        } else if (!parameter
                && !variable.type().has(Type.VOLATILE)
                && analyzer.frame().usage.isOnlyStored(variable)) {
            analyzer.warn(
                    Warning.UNUSED_BUT_SET_VARIABLE, variable.at(), "variable '" + variable + "' set but not used");
        }
    }
}
