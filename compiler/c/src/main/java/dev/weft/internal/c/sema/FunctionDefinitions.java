package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Initializer;
import dev.weft.internal.c.ast.Label;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.Block;
import dev.weft.internal.c.ast.Statement.Evaluate;
import dev.weft.internal.c.ast.Statement.Initialize;
import dev.weft.internal.c.ast.Statement.Return;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.FunctionType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToIntFunction;

/** The beginning and the end of a function's definition: its parameters, old-style ones too, and its checks. */
public final class FunctionDefinitions {
    /**
     * The parameters of one function declarator.
     *
     * @param scope what the list declared
     * @param bounds the lengths of their variable-length arrays, which a definition evaluates on entry
     */
    public record Parameters(List<Variable> variables, Scopes.Closed scope, List<Expression> bounds) {}

    private final Analyzer analyzer;

    FunctionDefinitions(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** Defines a function; {@code body} reads its statements into the list, and gives the place of the last brace. */
    public void define(Declaration declaration, Parameters parameters, ToIntFunction<List<Statement>> body) {
        Frame frame = analyzer.frame();
        Function function = declare(declaration, parameters.variables());
        List<Statement> code = new ArrayList<>();
        List<Variable> received = receive(function, parameters.variables(), code);
        parameters.bounds().forEach(bound -> code.add(new Evaluate(bound, bound.at())));
        frame.function = function;
        analyzer.jumps.beginFunction();
        analyzer.scopes.reopen(parameters.scope());
        int end;
        try {
            end = body.applyAsInt(code);
        } finally {
            analyzer.declarations.closeScope();
        }
        analyzer.jumps.leave(null, code);
        List<Label> addressed = analyzer.jumps.endFunction();
        Type result = function.signature().result();
        boolean isMain =
                function.name().equals("main") && !analyzer.dialect.options().getFreestanding();
        if (isMain && result == BasicType.INT) {
            code.add(new Return(Integers.truth(false, end), List.of(), end));
        }
        Block block = new Block(code, declaration.at());
        if (!frame.abandoned) {
            frame.usage.reportUninitialized(analyzer.reporter);
            if (!result.isVoid()
                    && analyzer.reporter.isEnabled(Warning.RETURN_TYPE)
                    && Reachability.fallsThrough(block)) {
                analyzer.warn(Warning.RETURN_TYPE, end, "control reaches end of non-void function");
            }
        }
        function.setBody(new Function.Body(
                received, frame.locals, block, frame.labelCount, frame.temporaryCount, addressed, end));
        analyzer.definitions.define(function, declaration, frame);
    }

    private Function declare(Declaration declaration, List<Variable> parameters) {
        String name = declaration.name();
        int at = declaration.at();
        FunctionType type = (FunctionType) declaration.type().bare();
        if (!type.result().isComplete() && !type.result().isVoid()) {
            throw analyzer.reject(at, "return type '" + type.result() + "' is incomplete");
        }
        Function earlier = analyzer.declarations.findLinked(name) instanceof Function function ? function : null;
        boolean announced = earlier != null && earlier.signature().prototyped();
        if (!announced
                && declaration.storage() != Declaration.Storage.STATIC
                && !declaration.inline()
                && !name.equals("main")) {
            analyzer.warn(Warning.MISSING_PROTOTYPES, at, "no previous prototype for '" + name + "'");
        }
        if (earlier != null
                && (earlier.isDefined() || earlier.aliasTarget() != null)
                && !analyzer.definitions.withdrawInlineBody(earlier)) {
            throw analyzer.declarations.conflict(at, "redefinition of '" + name + "'", earlier.at());
        }
        if (!type.prototyped()) {
            analyzer.warn(Warning.OLD_STYLE_DEFINITION, at, "old-style function definition");
            if (earlier != null && announced && agrees(earlier.signature(), parameters)) {
                FunctionType prototype = earlier.signature();
                type = new FunctionType(type.result(), prototype.parameters(), prototype.variadic(), true);
            } else if (earlier != null && announced && !earlier.is(Symbol.Flag.LIBRARY)) {
                throw analyzer.declarations.conflict(
                        at, "the parameters of '" + name + "' do not match its prototype", earlier.at());
            }
        }
        Function function = analyzer.declarations.declareFunction(declaration.withType(type));
        if (!type.prototyped()) {
            function.setType(type);
        }
        function.moveTo(at);
        return function;
    }

    /** Whether old-style parameters suit a prototype, which in GNU C may have their types unpromoted. */
    private static boolean agrees(FunctionType prototype, List<Variable> parameters) {
        if (prototype.parameters().size() != parameters.size()) {
            return false;
        }
        for (int i = 0; i < parameters.size(); i++) {
            Type declared = parameters.get(i).type();
            Type passed = prototype.parameters().get(i);
            if (!Compatibility.compatibleUnqualified(declared, passed)
                    && !Compatibility.compatibleUnqualified(Compatibility.promoteArgument(declared), passed)) {
                return false;
            }
        }
        return true;
    }

    /** The variables that receive the arguments. Where one is passed promoted, code converts it to its parameter. */
    private List<Variable> receive(Function function, List<Variable> parameters, List<Statement> code) {
        Frame frame = analyzer.frame();
        Trees trees = analyzer.trees;
        FunctionType signature = function.signature();
        List<Variable> received = new ArrayList<>();
        for (Variable parameter : parameters) {
            Type type = parameter.type();
            int at = parameter.at();
            if (!type.isComplete()) {
                throw analyzer.reject(at, "parameter '" + parameter + "' has incomplete type '" + type + "'");
            }
            frame.usage.write(frame.adopt(parameter));
            frame.parameters.add(parameter);
            Type passed = signature.prototyped()
                    ? signature.parameters().get(received.size())
                    : Compatibility.promoteArgument(type);
            if (passed.isReal() && type.isReal() && passed.size() != type.size()) {
                Variable carrier = trees.hiddenVariable(passed, at);
                code.add(new Initialize(
                        parameter, Initializer.of(trees.cast(trees.load(trees.reference(carrier, at)), type)), at));
                received.add(carrier);
            } else {
                received.add(parameter);
            }
        }
        return received;
    }
}
