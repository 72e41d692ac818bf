package dev.weft.internal.c.pp;

import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The definition of a macro. */
final class Macro {
    /** In {@link #parameterAt}: the token is no parameter. */
    static final int PLAIN = -1;

    /** In {@link #parameterAt}: the token is {@code ##}. */
    static final int PASTE = -2;

    /** In {@link #parameterAt}: the token is the {@code #} operator. */
    static final int STRINGIZE = -3;

    /** In {@link #parameterAt}: the token is {@code __VA_OPT__}. */
    static final int OPTIONAL = -4;

    private final Lexeme name;
    private final @Nullable List<String> parameters;
    private final boolean variadic;
    private final List<Lexeme> body;
    private final int[] roles;
    private final @Nullable UnaryOperator<Lexeme> computation;
    private boolean expanding;

    /** A macro with a body; without parameters it is like an object. */
    Macro(Lexeme name, @Nullable List<String> parameters, boolean variadic, List<Lexeme> body, int[] roles) {
        this.name = name;
        this.parameters = parameters;
        this.variadic = variadic;
        this.body = body;
        this.roles = roles;
        this.computation = null;
    }

    /** A macro such as {@code __LINE__}, whose one token is computed from the token that names it. */
    Macro(Lexeme name, UnaryOperator<Lexeme> computation) {
        this.name = name;
        this.parameters = null;
        this.variadic = false;
        this.body = List.of();
        this.roles = new int[0];
        this.computation = computation;
    }

    Lexeme name() {
        return name;
    }

    boolean isFunctionLike() {
        return parameters != null;
    }

    int parameterCount() {
        return parameters == null ? 0 : parameters.size();
    }

    boolean isVariadic() {
        return variadic;
    }

    List<Lexeme> body() {
        return body;
    }

    /** The index of the parameter that a token of the body names, or one of the negative constants. */
    int parameterAt(int index) {
        return index < roles.length ? roles[index] : PLAIN;
    }

    @Nullable
    UnaryOperator<Lexeme> computation() {
        return computation;
    }

    /** Whether its expansion is being rescanned, during which its name is not replaced. */
    boolean isExpanding() {
        return expanding;
    }

    void setExpanding(boolean value) {
        expanding = value;
    }

    /** The {@code #define} line. Two definitions are the same if these are. */
    String definition() {
        StringBuilder text = new StringBuilder("#define ").append(name.text());
        if (parameters != null) {
            String list = String.join(",", parameters);
            text.append('(')
                    .append(variadic ? list.replace("__VA_ARGS__", "") + "..." : list)
                    .append(')');
        }
        return text.append(' ').append(Lexeme.spell(body)).toString();
    }
}
