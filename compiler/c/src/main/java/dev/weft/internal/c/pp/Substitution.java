package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.pp.Origin.Expansion;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The replacement for one use of a macro: its body with the arguments put in, and {@code #}, {@code ##} and {@code
 * __VA_OPT__} applied.
 *
 * <p>The body is a row of <i>operands</i>, each of which gives a list of tokens, perhaps empty. An empty operand of
 * {@code ##} plays the part of the standard's placemarker.
 */
final class Substitution {
    private final MacroExpander expander;
    private final Macro macro;
    private final Expansion expansion;
    private final List<List<Lexeme>> arguments;
    private final List<@Nullable List<Lexeme>> expandedArguments;
    private final boolean restOmitted;

    /** Whether the last operand ended in a token, rather than in a placemarker. */
    private boolean pastable;

    /** With {@code restOmitted}, the variable arguments were left out, so that {@code , ## __VA_ARGS__} vanishes. */
    Substitution(MacroExpander expander, Macro macro, Lexeme call, List<List<Lexeme>> arguments, boolean restOmitted) {
        this.expander = expander;
        this.macro = macro;
        this.expansion = new Expansion(macro, call, call.root());
        this.arguments = arguments;
        this.expandedArguments = new ArrayList<>(Collections.nCopies(arguments.size(), null));
        this.restOmitted = restOmitted;
    }

    List<Lexeme> result() {
        List<Lexeme> result = new ArrayList<>(macro.body().size());
        expander.charge(expansion.call(), macro.body().size() + 1);
        substitute(0, macro.body().size(), result, false);
        return result;
    }

    private void substitute(int from, int to, List<Lexeme> result, boolean startsPasted) {
        boolean pasting = startsPasted;
        boolean space = false;
        int i = from;
        while (i < to) {
            Lexeme token = macro.body().get(i);
            int role = macro.parameterAt(i);
            int end = operandEnd(i);
            if (role == Macro.PASTE) {
                pasting = true;
                i = end;
                continue;
            }
            if (restOmitted && token.is(",") && macro.parameterAt(end) == Macro.PASTE && isRest(end + 1)) {
                pastable &= pasting;
                pasting = false;
                i = end + 2;
                continue;
            }
            space |= !pasting && i > from && token.has(Lexeme.SPACE);
            pastable &= pasting;
            int before = result.size();
            if (role == Macro.PLAIN && !pasting) {
                result.add(copy(token));
                pastable = true;
            } else if (role == Macro.OPTIONAL) {
                if (hasVariableArguments()) {
                    substitute(i + 2, end - 1, result, pastable);
                }
            } else if (pastable && isRest(i) && result.get(before - 1).is(",")) {
                pastable = false;
                append(arguments.get(role), result);
                space = result.size() > before && result.get(before).has(Lexeme.SPACE);
            } else {
                boolean raw = (pasting && i > from) || (end < to && macro.parameterAt(end) == Macro.PASTE);
                boolean pasted = pastable;
                append(operand(i, end, raw), result);
                before = pasted ? result.size() : before;
            }
            if (result.size() > before && !(role == Macro.OPTIONAL && pasting)) {
                result.set(before, result.get(before).spaced(space));
                space = false;
            }
            pasting = false;
            i = end;
        }
    }

    private int operandEnd(int index) {
        return switch (macro.parameterAt(index)) {
            case Macro.STRINGIZE -> operandEnd(index + 1);
            case Macro.OPTIONAL -> MacroParser.closingParenthesis(macro.body(), index + 1) + 1;
            default -> index + 1;
        };
    }

    private List<Lexeme> operand(int index, int end, boolean raw) {
        int role = macro.parameterAt(index);
        if (role >= 0) {
            return raw ? arguments.get(role) : expanded(role);
        }
        Lexeme token = copy(macro.body().get(index));
        if (role == Macro.PLAIN) {
            return List.of(token);
        }
        int parameter = macro.parameterAt(index + 1);
        if (parameter >= 0) {
            return List.of(stringize(token, arguments.get(parameter)));
        }
        List<Lexeme> optional = new ArrayList<>();
        boolean wasPastable = pastable;
        if (hasVariableArguments()) {
            substitute(index + 3, end - 1, optional, false);
        }
        pastable = wasPastable;
        return List.of(stringize(token, optional));
    }

    /** Appends an operand, whose first token is pasted to the last of the result if that is {@link #pastable}. */
    private void append(List<Lexeme> operand, List<Lexeme> result) {
        if (operand.isEmpty()) {
            return;
        }
        expander.charge(expansion.call(), operand.size());
        Lexeme pasted = pastable ? expander.paste(result.get(result.size() - 1), operand.get(0)) : null;
        if (pasted == null) {
            result.addAll(operand);
        } else {
            result.set(result.size() - 1, pasted);
            result.addAll(operand.subList(1, operand.size()));
        }
        pastable = true;
    }

    private boolean isRest(int index) {
        return macro.isVariadic() && macro.parameterAt(index) == arguments.size() - 1;
    }

    private boolean hasVariableArguments() {
        return !expanded(arguments.size() - 1).isEmpty();
    }

    private List<Lexeme> expanded(int parameter) {
        List<Lexeme> tokens = expandedArguments.get(parameter);
        if (tokens == null) {
            tokens = expander.expand(arguments.get(parameter));
            expandedArguments.set(parameter, tokens);
        }
        return tokens;
    }

    private Lexeme copy(Lexeme token) {
        return new Lexeme(token.kind(), token.text(), token.flags(), expansion, token.offset());
    }

    private Lexeme stringize(Lexeme operator, List<Lexeme> tokens) {
        StringBuilder text = new StringBuilder("\"");
        for (Lexeme token : tokens) {
            expander.charge(operator, token.text().length() / Limits.BYTES_PER_TOKEN + 1);
            if (token.has(Lexeme.SPACE) && text.length() > 1) {
                text.append(' ');
            }
            boolean literal = token.kind() == TokenKind.STRING || token.kind() == TokenKind.CHARACTER;
            text.append(literal ? token.text().replace("\\", "\\\\").replace("\"", "\\\"") : token.text());
        }
        int end = text.length();
        while (text.charAt(end - 1) == '\\') {
            end--;
        }
        // A lone backslash at the end would escape the closing quote.
        text.setLength(text.length() - (text.length() - end) % 2);
        return operator.replaced(TokenKind.STRING, text.append('"').toString());
    }
}
