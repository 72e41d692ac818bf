package dev.weft.internal.c.pp;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads and checks the line of a {@code #define}. */
final class MacroParser {
    private final List<Lexeme> line;
    private final Reporter reporter;
    private final boolean assembler;
    private final Map<String, Integer> parameters = new LinkedHashMap<>();
    private boolean variadic;
    private int position = 1;

    /** The line starts at the macro's name. */
    MacroParser(List<Lexeme> line, Reporter reporter, boolean assembler) {
        this.line = line;
        this.reporter = reporter;
        this.assembler = assembler;
    }

    /** The macro, or null after an error. */
    @Nullable
    Macro parse() {
        boolean functionLike = at(1, "(") && !line.get(1).has(Lexeme.SPACE);
        if (functionLike && !readParameters()) {
            return null;
        }
        List<Lexeme> body = line.subList(position, line.size());
        int[] roles = new int[body.size()];
        for (int i = 0; i < roles.length; i++) {
            roles[i] = role(body.get(i), functionLike);
        }
        if (!checkOperators(body, roles)) {
            return null;
        }
        return new Macro(line.get(0), functionLike ? List.copyOf(parameters.keySet()) : null, variadic, body, roles);
    }

    /** The index of the parenthesis that closes the one at {@code open}, or -1. */
    static int closingParenthesis(List<Lexeme> tokens, int open) {
        int depth = 0;
        for (int i = open; i < tokens.size(); i++) {
            depth += tokens.get(i).is("(") ? 1 : tokens.get(i).is(")") ? -1 : 0;
            if (depth <= 0) {
                return i == open || depth < 0 ? -1 : i;
            }
        }
        return -1;
    }

    private int role(Lexeme token, boolean functionLike) {
        if (token.isName()) {
            return variadic && token.is("__VA_OPT__")
                    ? Macro.OPTIONAL
                    : parameters.getOrDefault(token.text(), Macro.PLAIN);
        }
        return token.isPaste() ? Macro.PASTE : functionLike && token.isHash() ? Macro.STRINGIZE : Macro.PLAIN;
    }

    private boolean readParameters() {
        position = 2;
        if (accept(")")) {
            return true;
        }
        do {
            boolean named = position < line.size() && line.get(position).isName();
            if (!named && !at(position, "...")) {
                return fail(current(), "expected a parameter name in the macro's parameter list");
            }
            Lexeme name = current();
            position += named ? 1 : 0;
            variadic = accept("...");
            if (parameters.putIfAbsent(named ? name.text() : "__VA_ARGS__", parameters.size()) != null) {
                return fail(name, "duplicate macro parameter '" + name.shown() + "'");
            }
        } while (!variadic && accept(","));
        return accept(")") || fail(current(), "expected ')' to end the macro's parameter list");
    }

    private boolean checkOperators(List<Lexeme> body, int[] roles) {
        int optionalEnd = -1;
        for (int i = 0; i < roles.length; i++) {
            Lexeme token = body.get(i);
            if (roles[i] == Macro.PASTE) {
                boolean first = i == 0 || (i >= 2 && roles[i - 2] == Macro.OPTIONAL);
                if (first || i + 1 == roles.length || i + 1 == optionalEnd) {
                    return fail(token, "'##' cannot appear at either end of a macro expansion");
                }
            } else if (roles[i] == Macro.STRINGIZE) {
                if (i + 1 == roles.length || (roles[i + 1] < 0 && roles[i + 1] != Macro.OPTIONAL)) {
                    if (!assembler) {
                        return fail(token, "'#' is not followed by a macro parameter");
                    }
                    roles[i] = Macro.PLAIN;
                }
            } else if (roles[i] == Macro.OPTIONAL) {
                if (i < optionalEnd) {
                    return fail(token, "__VA_OPT__ may not appear in a __VA_OPT__");
                }
                optionalEnd = closingParenthesis(body, i + 1);
                if (optionalEnd < 0) {
                    return fail(token, "__VA_OPT__ must be followed by tokens in parentheses");
                }
            }
        }
        return true;
    }

    private Lexeme current() {
        return line.get(Math.min(position, line.size() - 1));
    }

    private boolean at(int index, String spelling) {
        return index < line.size() && line.get(index).is(spelling);
    }

    private boolean accept(String spelling) {
        boolean found = at(position, spelling);
        position += found ? 1 : 0;
        return found;
    }

    private boolean fail(Lexeme at, String message) {
        reporter.error(at, message);
        return false;
    }
}
