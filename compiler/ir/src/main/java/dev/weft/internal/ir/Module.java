package dev.weft.internal.ir;

import dev.weft.v1.Anchor;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The definitions of a file, or those of one unit. */
@SuppressWarnings("JavaLangClash") // The name that compilers have for it.
public final class Module {
    /** Another name for a symbol. */
    public record Alias(Symbol symbol, Symbol target) {}

    private final Map<String, Function> functions = new LinkedHashMap<>();
    private final Map<String, Variable> variables = new LinkedHashMap<>();
    private final List<Alias> aliases = new ArrayList<>();
    private final List<String> assembly = new ArrayList<>();
    private final List<Anchor> anchors = new ArrayList<>();

    public void add(Function function) {
        requireNew(function.name());
        functions.put(function.name(), function);
    }

    public void add(Variable variable) {
        requireNew(variable.symbol().name());
        variables.put(variable.symbol().name(), variable);
    }

    /** Puts a variable in the place of the one with its name. */
    public void replace(Variable variable) {
        variables.replace(variable.symbol().name(), variable);
    }

    public void add(Alias alias) {
        aliases.add(alias);
    }

    /** Says which file and line the positions with this anchor count from. */
    public void add(Anchor anchor) {
        anchors.add(anchor);
    }

    /** Adds assembly that was written at file scope, one byte to a character. */
    public void addAssembly(String text) {
        assembly.add(text);
    }

    public Collection<Function> functions() {
        return functions.values();
    }

    public @Nullable Function function(String name) {
        return functions.get(name);
    }

    public Collection<Variable> variables() {
        return variables.values();
    }

    public @Nullable Variable variable(String name) {
        return variables.get(name);
    }

    public List<Alias> aliases() {
        return aliases;
    }

    public List<String> assembly() {
        return assembly;
    }

    public List<Anchor> anchors() {
        return anchors;
    }

    private void requireNew(String name) {
        if (functions.containsKey(name) || variables.containsKey(name)) {
            throw new InvalidInputException("'" + name + "' is defined twice");
        }
    }
}
