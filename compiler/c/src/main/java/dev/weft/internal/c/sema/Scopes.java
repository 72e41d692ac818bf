package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The ordinary identifiers and the tags in scope. Each name space is one hash table from a name to its innermost
 * binding, which links to the one that it hides, so a look-up costs the same at any depth.
 */
public final class Scopes {
    /** The depth of the names that the compiler declares; a file may declare them anew. */
    private static final int PREDECLARED = 0;

    private static final int FILE = 1;

    /** What an ordinary identifier stands for. */
    public sealed interface Meaning {}

    /** A variable or a function. */
    record Entity(Symbol symbol) implements Meaning {}

    /** A variable-length array, kept as a pointer. */
    record VariableArray(Variable pointer, Type type) implements Meaning {}

    /** A typedef. */
    record TypeName(Type type) implements Meaning {}

    /** A constant of an enumeration. */
    record Enumerator(IntegerConstant value) implements Meaning {}

    /** One declaration of a name. */
    record Binding<T>(
            String name,
            T meaning,
            int depth,
            int at,
            @Nullable Binding<T> hidden) {}

    /** The bindings of a closed scope. */
    public record Closed(List<Binding<Meaning>> names, List<Binding<Type>> tags) {}

    private final class NameSpace<T> {
        private final Map<String, Binding<T>> innermost = new HashMap<>();
        private final List<Binding<T>> declared = new ArrayList<>();

        void declare(String name, T meaning, int at) {
            Binding<T> binding = new Binding<>(name, meaning, depth, at, innermost.get(name));
            innermost.put(name, binding);
            declared.add(binding);
        }

        @Nullable
        Binding<T> local(String name) {
            Binding<T> binding = innermost.get(name);
            return binding != null && binding.depth() == depth ? binding : null;
        }

        List<Binding<T>> close() {
            int first = declared.size();
            while (first > 0 && declared.get(first - 1).depth() == depth) {
                Binding<T> binding = declared.get(--first);
                innermost.compute(binding.name(), (name, old) -> binding.hidden());
            }
            if (first == declared.size()) {
                return List.of();
            }
            List<Binding<T>> tail = declared.subList(first, declared.size());
            List<Binding<T>> closed = List.copyOf(tail);
            tail.clear();
            return closed;
        }
    }

    private final NameSpace<Meaning> names = new NameSpace<>();
    private final NameSpace<Type> tags = new NameSpace<>();
    private int depth = PREDECLARED;

    public void open() {
        depth++;
    }

    public Closed close() {
        Closed closed = new Closed(names.close(), tags.close());
        depth--;
        return closed;
    }

    /** Opens a scope with the bindings of a closed one: a function's body, with its parameters. */
    void reopen(Closed closed) {
        open();
        closed.names().forEach(binding -> names.declare(binding.name(), binding.meaning(), binding.at()));
        closed.tags().forEach(binding -> tags.declare(binding.name(), binding.meaning(), binding.at()));
    }

    public boolean atFileScope() {
        return depth == FILE;
    }

    /** The type that a name stands for, or null if it is no typedef name. */
    public @Nullable Type typedef(String name) {
        Binding<Meaning> binding = find(name);
        return binding != null && binding.meaning() instanceof TypeName typedef ? typedef.type() : null;
    }

    public boolean isDeclared(String name) {
        return find(name) != null;
    }

    @Nullable
    Binding<Meaning> find(String name) {
        return names.innermost.get(name);
    }

    @Nullable
    Binding<Meaning> findLocal(String name) {
        return names.local(name);
    }

    void declare(String name, Meaning meaning, int at) {
        names.declare(name, meaning, at);
    }

    @Nullable
    Type findTag(String name, boolean localOnly) {
        Binding<Type> binding = localOnly ? tags.local(name) : tags.innermost.get(name);
        return binding == null ? null : binding.meaning();
    }

    void declareTag(String name, Type type, int at) {
        tags.declare(name, type, at);
    }
}
