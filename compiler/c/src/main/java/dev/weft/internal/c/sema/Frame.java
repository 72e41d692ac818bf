package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Label;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What one external declaration accumulates. It exists before the declaration is known to define a function, because
 * the lengths of array parameters already need variables.
 */
public final class Frame {
    /** A construct that Weft cannot compile, which matters only if its function is used. */
    record Refusal(int at, String message) {}

    final List<Variable> locals = new ArrayList<>();
    final Set<Symbol> references = new LinkedHashSet<>();
    final Map<String, Integer> staticNames = new HashMap<>();
    final Set<String> undeclared = new HashSet<>();
    final Set<Variable> parameters = new HashSet<>();
    final Usage usage = new Usage();

    @Nullable
    Function function;

    @Nullable
    Refusal refusal;

    int temporaryCount;
    int labelCount;
    /** Some construct was skipped after an error, so what seems unused or undefined may not be. */
    boolean abandoned;

    private int unevaluatedDepth;
    private boolean inStaticInitializer;

    Variable adopt(Variable variable) {
        variable.setNumber(locals.size());
        locals.add(variable);
        return variable;
    }

    Label newLabel(String name) {
        return new Label(labelCount++, name);
    }

    public void abandon() {
        abandoned = true;
    }

    public boolean inFunction() {
        return function != null;
    }

    /** Reads an operand that is not evaluated, such as that of {@code sizeof}. */
    public <T> T unevaluated(Supplier<T> reader) {
        unevaluatedDepth++;
        try {
            return reader.get();
        } finally {
            unevaluatedDepth--;
        }
    }

    boolean isEvaluated() {
        return unevaluatedDepth == 0;
    }

    void enterStaticInitializer() {
        inStaticInitializer = true;
    }

    /** Whether a compound literal here has static storage. */
    boolean makesStaticLiterals() {
        return function == null && inStaticInitializer && isEvaluated();
    }
}
