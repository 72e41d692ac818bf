package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.ByteText;
import dev.weft.internal.c.lex.Lexer;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.pp.OpenFile.Conditional;
import java.util.List;
import java.util.Map;

/** Reads the tokens of the open files, and obeys the directives between them. */
final class Directives implements MacroExpander.Input {
    private final FileStack files;
    private final Map<String, Macro> macros;
    private final TextWriter writer;
    private final Reporter reporter;
    private final boolean assembler;
    private final MacroExpander expander;
    private final Pragmas pragmas;

    Directives(
            FileStack files,
            Map<String, Macro> macros,
            TextWriter writer,
            Reporter reporter,
            Lexer.Dialect dialect,
            boolean strict) {
        this.files = files;
        this.macros = macros;
        this.writer = writer;
        this.reporter = reporter;
        this.assembler = dialect == Lexer.Dialect.ASSEMBLY;
        this.expander = new MacroExpander(macros, this, reporter, dialect, strict);
        this.pragmas = new Pragmas(files, macros, writer, reporter);
    }

    MacroExpander expander() {
        return expander;
    }

    Pragmas pragmas() {
        return pragmas;
    }

    /** The next token of the top file that is in no directive or skipped group. It never leaves a file. */
    @Override
    public Lexeme next() {
        OpenFile file = files.top();
        while (file.isAtDirective()) {
            Lexeme hash = file.next();
            List<Lexeme> line = file.restOfLine();
            if (!line.isEmpty()) {
                expander.beginLine();
                obey(hash, line);
            }
            file = files.top();
        }
        Lexeme token = file.next();
        pragmas.checkPoison(token);
        return token;
    }

    @Override
    public boolean isAtOpenParenthesis() {
        return files.top().isAt("(");
    }

    private void obey(Lexeme hash, List<Lexeme> line) {
        Lexeme name = line.get(0);
        List<Lexeme> operands = line.subList(1, line.size());
        switch (name.text()) {
            case "define" -> define(name, operands);
            case "undef" -> undefine(name, operands);
            case "if", "ifdef", "ifndef" -> beginGroup(name, test(name, operands), false, false);
            case "elif", "elifdef", "elifndef", "else", "endif" -> endGroup(name, operands);
            case "include", "include_next", "import" -> include(name, operands);
            case "line" -> renumber(name, expander.expand(operands), line.get(line.size() - 1));
            case "error" -> reporter.error(name, "#" + ByteText.decode(Lexeme.spell(line)));
            case "warning" -> reporter.warning(name, "cpp", "#" + ByteText.decode(Lexeme.spell(line)));
            case "pragma" -> pragmas.obey(name, operands);
            case "ident", "sccs" -> {}
            default -> {
                if (assembler) {
                    writer.directive(hash, (name.has(Lexeme.SPACE) ? "# " : "#") + Lexeme.spell(expander.expand(line)));
                } else if (name.kind() == TokenKind.NUMBER) {
                    renumber(name, line, line.get(line.size() - 1));
                } else {
                    reporter.error(name, "invalid preprocessing directive #" + name.shown());
                }
            }
        }
    }

    private boolean startsWithMacroName(Lexeme directive, List<Lexeme> operands) {
        if (operands.isEmpty()) {
            reporter.error(directive, "no macro name given in #" + directive.text() + " directive");
        } else if (!operands.get(0).isName()) {
            reporter.error(operands.get(0), "macro names must be identifiers");
        } else if (operands.get(0).is("defined") && !directive.text().contains("if")) {
            reporter.error(operands.get(0), "'defined' cannot be used as a macro name");
        } else {
            pragmas.checkPoison(operands.get(0));
            return true;
        }
        return false;
    }

    private void define(Lexeme directive, List<Lexeme> operands) {
        Macro macro = startsWithMacroName(directive, operands)
                ? new MacroParser(operands, reporter, assembler).parse()
                : null;
        if (macro == null) {
            return;
        }
        Lexeme name = macro.name();
        Macro old = macros.put(name.text(), macro);
        String message = old == null ? "" : "'" + name.shown() + "' redefined";
        if (old != null && old.computation() != null) {
            reporter.warning(name, "builtin-macro-redefined", message);
        } else if (old != null
                && !old.definition().equals(macro.definition())
                && reporter.warning(name, "macro-redefined", message)) {
            reporter.note(old.name(), "this is the location of the previous definition");
        }
        if (writer.showsDefinitions()) {
            writer.directive(directive, macro.definition());
        }
    }

    private void undefine(Lexeme directive, List<Lexeme> operands) {
        if (startsWithMacroName(directive, operands)) {
            macros.remove(operands.get(0).text());
            expectEnd(directive, operands, 1);
            if (writer.showsDefinitions()) {
                writer.directive(directive, "#undef " + operands.get(0).text());
            }
        }
    }

    private boolean test(Lexeme directive, List<Lexeme> operands) {
        if (directive.text().endsWith("def")) {
            if (!startsWithMacroName(directive, operands)) {
                return false;
            }
            expectEnd(directive, operands, 1);
            return macros.containsKey(operands.get(0).text())
                    != directive.text().endsWith("ndef");
        }
        if (operands.isEmpty()) {
            reporter.error(directive, "#" + directive.text() + " with no expression");
            return false;
        }
        return Condition.holds(operands, expander, macros, reporter);
    }

    private void beginGroup(Lexeme opening, boolean chosen, boolean takenBefore, boolean inElse) {
        files.top().conditionals().push(new Conditional(opening, chosen || takenBefore, inElse));
        if (!chosen) {
            files.top().skipGroup();
        }
    }

    private void endGroup(Lexeme directive, List<Lexeme> operands) {
        Conditional open = files.top().conditionals().poll();
        if (open == null) {
            reporter.error(directive, "#" + directive.text() + " without #if");
            return;
        }
        boolean isElse = directive.is("else");
        if (isElse || directive.is("endif")) {
            expectEnd(directive, operands, 0);
        }
        if (!directive.is("endif")) {
            if (open.inElse()) {
                reporter.error(directive, "#" + directive.text() + " after #else");
            }
            boolean chosen = !open.taken() && (isElse || test(directive, operands));
            beginGroup(open.directive(), chosen, open.taken(), isElse);
        }
    }

    private void include(Lexeme directive, List<Lexeme> operands) {
        IncludePath.Name name = IncludePath.Name.of(expander.expand(operands));
        if (name == null) {
            reporter.error(directive, "#" + directive.text() + " expects \"FILENAME\" or <FILENAME>");
            return;
        }
        int depth = files.depth();
        files.include(name, directive.is("include_next"), operands.get(0));
        if (directive.is("import") && files.depth() > depth) {
            files.markOnceOnly();
        }
    }

    /** Obeys {@code #line} or a line marker, which ends in the token {@code last}. */
    private void renumber(Lexeme directive, List<Lexeme> operands, Lexeme last) {
        String number = operands.isEmpty() ? "" : operands.get(0).text().replace("'", "");
        if (!number.matches("0*\\d{1,10}") || Long.parseLong(number) > Integer.MAX_VALUE) {
            reporter.error(directive, "#line needs a line number from 0 to " + Integer.MAX_VALUE);
            return;
        }
        OpenFile file = files.top();
        String name = file.inclusion().name();
        boolean system = file.inclusion().isSystem();
        if (operands.size() > 1) {
            Lexeme literal = operands.get(1);
            if (literal.kind() != TokenKind.STRING || !literal.text().startsWith("\"")) {
                reporter.error(literal, "'" + literal.shown() + "' is not a valid file name");
                return;
            }
            name = ByteText.unquote(literal.text());
            if (!directive.is("line")) {
                system = operands.stream().skip(2).anyMatch(flag -> flag.is("3"));
            }
        }
        int line = Integer.parseInt(number);
        file.renumber(last, line, name, system);
        writer.jump(file.inclusion(), line);
    }

    private void expectEnd(Lexeme directive, List<Lexeme> operands, int count) {
        if (operands.size() > count) {
            reporter.warning(
                    operands.get(count),
                    count == 0 ? "endif-labels" : "extra-tokens",
                    "extra tokens at end of #" + directive.text() + " directive");
        }
    }
}
