package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.ByteText;
import dev.weft.internal.c.lex.Lexer;
import dev.weft.internal.c.lex.TokenKind;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Obeys the pragmas that concern the preprocessor, and writes the others out for the parser. */
final class Pragmas {
    private final FileStack files;
    private final Map<String, Macro> macros;
    private final TextWriter writer;
    private final Reporter reporter;
    private final Set<String> poisoned = new HashSet<>();
    private final Map<String, Deque<Optional<Macro>>> pushed = new HashMap<>();

    Pragmas(FileStack files, Map<String, Macro> macros, TextWriter writer, Reporter reporter) {
        this.files = files;
        this.macros = macros;
        this.writer = writer;
        this.reporter = reporter;
    }

    void checkPoison(Lexeme token) {
        if (!poisoned.isEmpty() && poisoned.contains(token.text())) {
            reporter.error(token, "attempt to use poisoned '" + token.shown() + "'");
        }
    }

    /** Reads the operand of the {@code _Pragma} at {@code at}, and obeys it. */
    void obeyOperator(Lexeme at, MacroExpander expander) {
        Lexeme literal = expander.next().is("(") ? expander.next() : at;
        if (literal.kind() != TokenKind.STRING || !expander.next().is(")")) {
            reporter.error(at, "_Pragma takes a parenthesized string literal");
            return;
        }
        String text = contents(literal).replaceAll("\\\\([\\\\\"])", "$1");
        Lexer lexer = new Lexer(text.getBytes(StandardCharsets.ISO_8859_1), Lexer.Dialect.C17);
        List<Lexeme> words = new ArrayList<>();
        for (TokenKind kind = lexer.next(); kind != TokenKind.END; kind = lexer.next()) {
            words.add(at.replaced(kind, lexer.spelling()).spaced(lexer.followsSpace()));
        }
        obey(at, words);
    }

    void obey(Lexeme at, List<Lexeme> words) {
        int nameLength = Math.min(words.size(), !words.isEmpty() && words.get(0).is("GCC") ? 2 : 1);
        String name = Lexeme.spell(words.subList(0, nameLength));
        List<Lexeme> operands = words.subList(nameLength, words.size());
        switch (name) {
            case "once" -> files.markOnceOnly();
            case "push_macro", "pop_macro" -> saveOrRestore(at, name, operands);
            case "GCC poison" -> operands.forEach(word -> poisoned.add(word.text()));
            case "GCC system_header" -> becomeSystemHeader(at);
            case "GCC warning" -> reporter.warning(at, "cpp", message(operands));
            case "GCC error" -> reporter.error(at, message(operands));
            case "GCC dependency" -> {}
            default -> {
                if (name.equals("GCC diagnostic")) {
                    controlWarning(operands);
                }
                writer.directive(at, "#pragma " + Lexeme.spell(words));
            }
        }
    }

    private void controlWarning(List<Lexeme> operands) {
        String action = operands.isEmpty() ? "" : operands.get(0).text();
        if (action.equals("push")) {
            reporter.push();
        } else if (action.equals("pop")) {
            reporter.pop();
        } else if (operands.size() == 2 && contents(operands.get(1)).startsWith("-W")) {
            String flag = contents(operands.get(1)).substring(2);
            reporter.set(action.equals("ignored") ? "no-" + flag : flag);
            reporter.set((action.equals("error") ? "error=" : "no-error=") + flag);
        }
    }

    private void becomeSystemHeader(Lexeme at) {
        OpenFile file = files.top();
        if (files.depth() > 1 && at.inclusion() == file.inclusion()) {
            file.renumber(at, at.line() + 1, file.inclusion().name(), true);
        }
    }

    private void saveOrRestore(Lexeme at, String pragma, List<Lexeme> operands) {
        if (operands.size() < 3 || operands.get(1).kind() != TokenKind.STRING) {
            reporter.error(at, "#pragma " + pragma + " takes a parenthesized string literal");
            return;
        }
        String name = contents(operands.get(1));
        Deque<Optional<Macro>> stack = pushed.computeIfAbsent(name, unused -> new ArrayDeque<>());
        if (pragma.equals("push_macro")) {
            stack.push(Optional.ofNullable(macros.get(name)));
        } else if (!stack.isEmpty()) {
            stack.pop().ifPresentOrElse(macro -> macros.put(name, macro), () -> macros.remove(name));
        }
    }

    private static String message(List<Lexeme> operands) {
        return ByteText.decode(operands.stream()
                .filter(word -> word.kind() == TokenKind.STRING)
                .map(Pragmas::contents)
                .collect(Collectors.joining()));
    }

    private static String contents(Lexeme literal) {
        String text = literal.text();
        return literal.kind() == TokenKind.STRING ? text.substring(text.indexOf('"') + 1, text.length() - 1) : "";
    }
}
