package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.Lexer;
import dev.weft.internal.c.lex.TokenKind;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Replaces macros in a stream of tokens.
 *
 * <p>Replacements that are being rescanned form a stack of <i>contexts</i> above the files. A macro is off while its
 * context is on the stack, and its name, if met then, is painted so that it is never replaced. An argument or the line
 * of a directive is expanded by itself, above a <i>barrier</i>: a context that gives the end token when it runs out.
 */
final class MacroExpander {
    /** The tokens under all contexts. */
    interface Input {
        Lexeme next();

        boolean isAtOpenParenthesis();
    }

    private static final class Context {
        private final List<Lexeme> tokens;

        /** Null for a barrier. */
        private final @Nullable Macro macro;

        private final @Nullable Context below;
        private int position;

        Context(List<Lexeme> tokens, @Nullable Macro macro, @Nullable Context below) {
            this.tokens = tokens;
            this.macro = macro;
            this.below = below;
        }
    }

    private final Map<String, Macro> macros;
    private final Input input;
    private final Reporter reporter;
    private final Lexer.Dialect dialect;
    private final boolean strict;
    private @Nullable Context top;
    private @Nullable Lexeme lineStart;
    private int nesting;
    private long tokensInCall;
    private long tokensInRun;

    MacroExpander(Map<String, Macro> macros, Input input, Reporter reporter, Lexer.Dialect dialect, boolean strict) {
        this.macros = macros;
        this.input = input;
        this.reporter = reporter;
        this.dialect = dialect;
        this.strict = strict;
    }

    /** The next token that is not replaced. */
    Lexeme next() {
        boolean replaced = false;
        boolean space = false;
        boolean empty = false;
        while (true) {
            Lexeme token = nextUnexpanded();
            if (top == null && nesting == 0) {
                tokensInCall = 0;
                lineStart = token.has(Lexeme.LINE_START) ? token : lineStart;
            }
            if (replaced) {
                token = token.spaced(space || (empty && token.has(Lexeme.SPACE)));
            }
            Macro macro = token.isName() && !token.has(Lexeme.PAINTED) ? macros.get(token.text()) : null;
            if (macro == null) {
                return token;
            }
            if (macro.isExpanding()) {
                return token.painted();
            }
            UnaryOperator<Lexeme> computation = macro.computation();
            if (computation != null) {
                enter(token);
                Lexeme result = computation.apply(token);
                nesting--;
                return result;
            }
            List<Lexeme> replacement = replacement(macro, token);
            if (replacement == null) {
                return token;
            }
            macro.setExpanding(true);
            top = new Context(replacement, macro, top);
            replaced = true;
            space = token.has(Lexeme.SPACE);
            empty = replacement.isEmpty();
        }
    }

    /** The next token, whether it names a macro or not. */
    Lexeme nextUnexpanded() {
        Context context = liveContext();
        if (context == null) {
            return input.next();
        }
        if (context.position == context.tokens.size()) {
            return context.tokens.get(context.position - 1).replaced(TokenKind.END, "");
        }
        Lexeme token = context.tokens.get(context.position++);
        charge(token, token.text().length() / Limits.BYTES_PER_TOKEN);
        return token;
    }

    /** The first token of a line of a file, if one was begun outside macro arguments since the last call. */
    @Nullable
    Lexeme takeLineStart() {
        Lexeme token = lineStart;
        lineStart = null;
        return token;
    }

    /** Makes some tokens, of which there is at least one, all that is read until {@link #close}. */
    void open(List<Lexeme> tokens) {
        enter(tokens.get(0));
        top = new Context(tokens, null, top);
    }

    /** Drops what is left of the tokens that were last opened. */
    void close() {
        Context context = Objects.requireNonNull(top);
        while (context.macro != null) {
            context.macro.setExpanding(false);
            context = Objects.requireNonNull(context.below);
        }
        top = context.below;
        nesting--;
    }

    /** Replaces all macros in some tokens, as if they were all of the file. */
    List<Lexeme> expand(List<Lexeme> tokens) {
        if (!namesMacro(tokens)) {
            return tokens;
        }
        List<Lexeme> result = new ArrayList<>();
        open(tokens);
        for (Lexeme token = next(); !token.isEnd(); token = next()) {
            result.add(token);
        }
        close();
        return result;
    }

    /** The token that two tokens form together, or null if they form none. */
    @Nullable
    Lexeme paste(Lexeme left, Lexeme right) {
        String text = left.text() + right.text();
        charge(left, text.length() / Limits.BYTES_PER_TOKEN);
        Lexer lexer = new Lexer(text.getBytes(StandardCharsets.ISO_8859_1), dialect);
        TokenKind kind = lexer.next();
        if (lexer.spelling().length() == text.length()) {
            return left.replaced(kind, lexer.spelling());
        }
        if (dialect != Lexer.Dialect.ASSEMBLY) {
            reporter.error(
                    left, "pasting '" + left.shown() + "' and '" + right.shown() + "' does not give a valid token");
        }
        return null;
    }

    /** Counts the work of copying tokens against the limits. */
    void charge(Lexeme at, int tokens) {
        tokensInCall += tokens;
        tokensInRun += tokens;
        if (tokensInCall > Limits.TOKENS_PER_CALL || tokensInRun > Limits.TOKENS) {
            int limit = tokensInRun > Limits.TOKENS ? Limits.TOKENS : Limits.TOKENS_PER_CALL;
            throw reporter.fatal(at.root(), "macro expansion exceeds the limit of " + limit + " tokens");
        }
    }

    /** Starts the count of {@link Limits#TOKENS_PER_CALL} anew, for a directive. */
    void beginLine() {
        tokensInCall = 0;
    }

    private void enter(Lexeme at) {
        if (++nesting > Limits.NESTING) {
            throw reporter.fatal(at.root(), "macro calls are nested more than " + Limits.NESTING + " deep");
        }
    }

    private boolean namesMacro(List<Lexeme> tokens) {
        for (Lexeme token : tokens) {
            if (token.isName() && macros.containsKey(token.text())) {
                return true;
            }
        }
        return false;
    }

    /** Pops the replacements that have been read to their end, and returns the context that is then on top. */
    private @Nullable Context liveContext() {
        Context context = top;
        while (context != null && context.macro != null && context.position == context.tokens.size()) {
            context.macro.setExpanding(false);
            context = context.below;
            top = context;
        }
        return context;
    }

    private boolean isAtOpenParenthesis() {
        Context context = liveContext();
        if (context == null) {
            return input.isAtOpenParenthesis();
        }
        return context.position < context.tokens.size()
                && context.tokens.get(context.position).is("(");
    }

    /** Reads the arguments, if the macro takes any, and substitutes them. Null if the name is to stay. */
    private @Nullable List<Lexeme> replacement(Macro macro, Lexeme call) {
        if (!macro.isFunctionLike()) {
            return new Substitution(this, macro, call, List.of(), false).result();
        }
        List<List<Lexeme>> arguments = isAtOpenParenthesis() ? readArguments(macro, call) : null;
        if (arguments == null) {
            return null;
        }
        int wanted = macro.parameterCount();
        boolean none = arguments.size() == 1 && arguments.get(0).isEmpty();
        boolean restOmitted = macro.isVariadic() && (arguments.size() == wanted - 1 || (none && !strict));
        if (none && wanted == 0) {
            arguments.clear();
        } else if (restOmitted && arguments.size() == wanted - 1) {
            arguments.add(List.of());
        }
        if (arguments.size() != wanted) {
            String takes = macro.isVariadic() ? "at least " + (wanted - 1) : Integer.toString(wanted);
            reporter.error(
                    call,
                    "macro '" + call.shown() + "' takes " + takes + " arguments, but is given " + arguments.size());
            return null;
        }
        return new Substitution(this, macro, call, arguments, restOmitted).result();
    }

    private @Nullable List<List<Lexeme>> readArguments(Macro macro, Lexeme call) {
        nextUnexpanded();
        List<List<Lexeme>> arguments = new ArrayList<>();
        List<Lexeme> argument = new ArrayList<>();
        arguments.add(argument);
        int depth = 0;
        while (true) {
            Lexeme token = nextUnexpanded();
            charge(call, 1);
            if (token.isEnd()) {
                reporter.error(call, "unterminated argument list invoking macro '" + call.shown() + "'");
                return null;
            }
            if (token.kind() == TokenKind.COMMENT) {
                continue;
            }
            if (token.kind() == TokenKind.PUNCTUATOR) {
                depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
                if (depth < 0) {
                    return arguments;
                }
                boolean inRest = macro.isVariadic() && arguments.size() == macro.parameterCount();
                if (depth == 0 && token.is(",") && !inRest) {
                    argument = new ArrayList<>();
                    arguments.add(argument);
                    continue;
                }
            } else if (top != null && token.isName()) {
                Macro named = macros.get(token.text());
                token = named != null && named.isExpanding() ? token.painted() : token;
            }
            argument.add(token);
        }
    }
}
