package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.type.FunctionType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.List;

/** Calls of functions: the checks and conversions of their arguments. */
public final class Calls {
    private final Analyzer analyzer;

    Calls(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    public Expression call(Expression rawCallee, List<Expression> raw, int at) {
        Expression callee = analyzer.conversions.value(rawCallee);
        if (!callee.type().isPointer() || !(callee.type().element().bare() instanceof FunctionType signature)) {
            throw analyzer.reject(at, "called object of type '" + callee.type() + "' is not a function");
        }
        String name = rawCallee instanceof Reference reference ? "'" + reference.symbol() + "'" : "the call";
        List<Type> parameters = signature.prototyped() ? signature.parameters() : List.of();
        if (raw.size() < parameters.size()) {
            throw analyzer.reject(at, "too few arguments to " + name + ": expected " + parameters.size());
        }
        if (raw.size() > parameters.size() && signature.prototyped() && !signature.variadic()) {
            throw analyzer.reject(at, "too many arguments to " + name + ": expected " + parameters.size());
        }
        Type result = signature.result();
        if (!result.isComplete() && !result.isVoid()) {
            throw analyzer.reject(at, name + " returns the incomplete type '" + result + "'");
        }
        List<Expression> arguments = new ArrayList<>(raw.size());
        for (int i = 0; i < raw.size(); i++) {
            int position = i + 1;
            arguments.add(
                    i < parameters.size()
                            ? analyzer.conversions.argument(
                                    raw.get(i), parameters.get(i), () -> "argument " + position + " of " + name)
                            : analyzer.conversions.promotedArgument(raw.get(i)));
        }
        Call call = new Call(result, callee, signature, arguments, at);
        Function function = call.direct();
        return function != null && function.is(Symbol.Flag.LIBRARY)
                ? new LibraryCalls(analyzer).simplify(function, call)
                : call;
    }
}
