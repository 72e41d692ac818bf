package dev.weft.internal.c.parse;

import dev.weft.internal.c.ast.Cleanup;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Assign;
import dev.weft.internal.c.ast.Label;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.Asm;
import dev.weft.internal.c.ast.Statement.AsmOperand;
import dev.weft.internal.c.ast.Statement.Block;
import dev.weft.internal.c.ast.Statement.Evaluate;
import dev.weft.internal.c.ast.Statement.If;
import dev.weft.internal.c.ast.Statement.Loop;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.sema.Analyzer;
import dev.weft.internal.c.sema.Attributes;
import dev.weft.internal.c.sema.Jumps;
import dev.weft.internal.c.sema.Limits;
import dev.weft.internal.c.sema.Statements;
import dev.weft.internal.c.sema.Warning;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Parses statements and blocks. */
final class StatementParser {
    /** The statements of a block, and for a statement expression the value that ends it so far. */
    private static final class Items {
        final List<Statement> code;
        final boolean givesValue;

        @Nullable
        Expression value;

        boolean statementSeen;

        Items(List<Statement> code, boolean givesValue) {
            this.code = code;
            this.givesValue = givesValue;
        }
    }

    private final Parser parser;
    private final TokenCursor tokens;
    private final Analyzer analyzer;
    private final Jumps jumps;
    private final Statements checks;

    StatementParser(Parser parser, TokenCursor tokens, Analyzer analyzer) {
        this.parser = parser;
        this.tokens = tokens;
        this.analyzer = analyzer;
        this.jumps = analyzer.jumps;
        this.checks = new Statements(analyzer);
    }

    /** Reads a function's braces, in the scope of its parameters; gives the location of the closing one. */
    int functionBody(List<Statement> code) {
        return braces(new Items(code, false));
    }

    /** Reads the braces of {@code ({ ... })}. */
    Expression statementExpression() {
        int at = tokens.at();
        if (!analyzer.frame().inFunction()) {
            throw analyzer.reject(at, "a statement expression is allowed only inside a function");
        }
        Items items = new Items(new ArrayList<>(), true);
        List<Statement> cleanups = new ArrayList<>(0);
        scoped(cleanups, () -> {
            jumps.enter(null, "a statement expression");
            braces(items);
        });
        return checks.statementExpression(items.code, items.value, cleanups, at);
    }

    /** Reads something in a scope of its own, and adds the cleanups at its end to {@code code}. */
    private void scoped(List<Statement> code, Runnable reader) {
        Cleanup outer = jumps.pending();
        analyzer.scopes.open();
        try {
            reader.run();
        } finally {
            jumps.leave(outer, code);
            analyzer.declarations.closeScope();
        }
    }

    private int braces(Items items) {
        tokens.expect("{");
        List<Token> localLabels = new ArrayList<>(0);
        while (tokens.accept(Keyword.LOCAL_LABEL)) {
            do {
                localLabels.add(tokens.expectName());
            } while (tokens.accept(","));
            tokens.expectSemicolon();
        }
        jumps.withLocalLabels(localLabels, () -> {
            while (!tokens.is("}")) {
                tokens.recovering(() -> item(items));
            }
        });
        return tokens.next().at();
    }

    private void item(Items items) {
        if (tokens.atEnd()) {
            throw tokens.expected("'}'");
        }
        if (items.value != null) {
            if (tokens.accept(";")) {
                return;
            }
            items.code.add(new Evaluate(checks.forEffect(items.value), items.value.at()));
            items.value = null;
        }
        Statement label = label();
        if (label != null) {
            items.code.add(label);
        } else if (parser.declarations.startsDeclaration()) {
            if (items.statementSeen) {
                analyzer.warn(Warning.DECLARATION_AFTER_STATEMENT, tokens.at(), "declaration after a statement");
            }
            parser.declarations.declaration(items.code);
        } else if (items.givesValue && startsExpression()) {
            items.value = analyzer.conversions.value(parser.expressions.full());
            tokens.expectSemicolon();
        } else {
            items.statementSeen = true;
            items.code.add(statement());
        }
    }

    /** Whether attributes start here that belong to a statement, as in {@code __attribute__((fallthrough));}. */
    private boolean startsAttributedStatement() {
        int ahead = parser.specifiers.afterAttributes(0);
        return ahead > 0 && !parser.specifiers.startsSpecifiers(ahead);
    }

    private boolean startsExpression() {
        return switch (tokens.keyword()) {
            case IF, WHILE, DO, FOR, SWITCH, BREAK, CONTINUE, GOTO, RETURN, ASM -> false;
            default -> !tokens.is("{") && !tokens.is(";");
        };
    }

    /** Reads a label if one starts here. */
    private @Nullable Statement label() {
        Attributes attributes = new Attributes();
        if (startsAttributedStatement()) {
            parser.specifiers.attributes(attributes);
        }
        int at = tokens.at();
        if (tokens.accept(Keyword.CASE)) {
            Expression low = parser.expressions.constant();
            Expression high = tokens.accept("...") ? parser.expressions.constant() : null;
            tokens.expect(":");
            return jumps.enclosingSwitch(at).addCase(low, high, at);
        }
        if (tokens.accept(Keyword.DEFAULT)) {
            tokens.expect(":");
            return jumps.enclosingSwitch(at).addDefault(at);
        }
        if (!tokens.isName(0) || !tokens.peek(1).is(":")) {
            return null;
        }
        String name = tokens.next().text();
        tokens.next();
        if (startsAttributedStatement()) {
            parser.specifiers.attributes(attributes);
        }
        return jumps.place(name, attributes, at);
    }

    private Statement statement() {
        tokens.descend();
        int at = tokens.at();
        Statement statement = label();
        if (statement == null) {
            statement = unlabeled();
        } else {
            List<Statement> code = new ArrayList<>();
            for (; statement != null; statement = label()) {
                code.add(statement);
            }
            code.add(unlabeled());
            statement = new Block(code, at);
        }
        tokens.ascend();
        return statement;
    }

    private Statement unlabeled() {
        int at = tokens.at();
        Keyword keyword = tokens.keyword();
        if (startsExpression()) {
            return terminated(new Evaluate(checks.forEffect(parser.expressions.full()), at));
        }
        if (tokens.is("{")) {
            Items items = new Items(new ArrayList<>(), false);
            scoped(items.code, () -> braces(items));
            return new Block(items.code, at);
        }
        tokens.next();
        return switch (keyword) {
            case IF -> inOwnScope(code -> code.add(ifChain(at)), at);
            case WHILE -> inOwnScope(code -> code.add(whileLoop(at)), at);
            case DO -> inOwnScope(code -> code.add(doLoop(at)), at);
            case FOR -> inOwnScope(code -> forLoop(code, at), at);
            case SWITCH ->
                inOwnScope(
                        code -> code.add(jumps.switchOn(parser.expressions.fullParenthesized(), this::body, at)), at);
            case BREAK, CONTINUE -> terminated(jumps.escape(keyword == Keyword.BREAK, at));
            case GOTO ->
                terminated(
                        tokens.accept("*")
                                ? jumps.computedJump(parser.expressions.full(), at)
                                : jumps.jump(tokens.expectName().text(), at));
            case RETURN -> terminated(jumps.returning(tokens.is(";") ? null : parser.expressions.full(), at));
            case ASM -> terminated(checks.checked(assembly(at)));
            default -> new Block(List.of(), at);
        };
    }

    private Statement terminated(Statement statement) {
        tokens.expectSemicolon();
        return statement;
    }

    /** Since C99 a selection or iteration statement is a scope, and so is each of its arms; in C89 only a declaration in a {@code for} needs one. */
    private Statement inOwnScope(Consumer<List<Statement>> reader, int at) {
        List<Statement> code = new ArrayList<>(1);
        if (analyzer.dialect.since(1999) || parser.specifiers.startsSpecifiers(1)) {
            scoped(code, () -> reader.accept(code));
        } else {
            reader.accept(code);
        }
        return code.size() == 1 ? code.get(0) : new Block(code, at);
    }

    /** A statement within a selection or iteration statement. */
    private Statement body() {
        return tokens.is("{") ? statement() : inOwnScope(code -> code.add(statement()), tokens.at());
    }

    private Expression condition() {
        boolean doubled = tokens.peek(1).is("(");
        Expression raw = parser.expressions.fullParenthesized();
        if (raw instanceof Assign && !doubled) {
            analyzer.warn(Warning.PARENTHESES, raw.at(), "suggest parentheses around assignment used as truth value");
        }
        return analyzer.conversions.condition(raw);
    }

    /** Reads an {@code if} and all its {@code else if}s in a loop, so that they do not count as nesting. */
    private Statement ifChain(int at) {
        List<If> arms = new ArrayList<>(1);
        arms.add(new If(condition(), body(), null, at));
        Statement result = null;
        while (result == null && tokens.accept(Keyword.ELSE)) {
            int next = tokens.at();
            if (tokens.accept(Keyword.IF)) {
                arms.add(new If(condition(), body(), null, next));
            } else {
                result = body();
            }
            if (arms.size() > Limits.CHAIN) {
                throw analyzer.reporter.beyondLimit(next, "the number of 'else if's", Limits.CHAIN);
            }
        }
        for (int i = arms.size() - 1; i > 0; i--) {
            result = new If(
                    arms.get(i).condition(),
                    arms.get(i).then(),
                    result,
                    arms.get(i).at());
        }
        return new If(arms.get(0).condition(), arms.get(0).then(), result, at);
    }

    private Statement whileLoop(int at) {
        Expression condition = jumps.repeated(this::condition);
        Jumps.LoopBody body = jumps.loopBody(this::body);
        return new Loop(condition, true, body.statement(), null, body.next(), body.exit(), at);
    }

    private Statement doLoop(int at) {
        Jumps.LoopBody body = jumps.loopBody(this::body);
        if (!tokens.accept(Keyword.WHILE)) {
            throw tokens.expected("'while'");
        }
        return terminated(
                new Loop(jumps.repeated(this::condition), false, body.statement(), null, body.next(), body.exit(), at));
    }

    private void forLoop(List<Statement> code, int at) {
        tokens.expect("(");
        if (parser.declarations.startsDeclaration()) {
            parser.declarations.declaration(code);
        } else if (!tokens.accept(";")) {
            int start = tokens.at();
            code.add(terminated(new Evaluate(checks.forEffect(parser.expressions.full()), start)));
        }
        Expression condition =
                tokens.is(";") ? null : jumps.repeated(() -> analyzer.conversions.condition(parser.expressions.full()));
        tokens.expect(";");
        Expression step = tokens.is(")") ? null : jumps.repeated(() -> checks.forEffect(parser.expressions.full()));
        tokens.expect(")");
        Jumps.LoopBody body = jumps.loopBody(this::body);
        code.add(new Loop(condition, true, body.statement(), step, body.next(), body.exit(), at));
    }

    private Asm assembly(int at) {
        boolean isVolatile = false;
        while (tokens.keyword() == Keyword.VOLATILE
                || tokens.keyword() == Keyword.INLINE
                || tokens.keyword() == Keyword.GOTO) {
            isVolatile |= tokens.keyword() != Keyword.INLINE;
            tokens.next();
        }
        tokens.expect("(");
        String template = parser.expressions.text();
        boolean basic = tokens.is(")");
        List<AsmOperand> outputs = assemblySection(() -> assemblyOperand(true));
        List<AsmOperand> inputs = assemblySection(() -> assemblyOperand(false));
        List<String> clobbers = assemblySection(parser.expressions::text);
        List<Label> labels =
                assemblySection(() -> jumps.target(tokens.expectName().text(), at));
        tokens.expect(")");
        return new Asm(template, basic, isVolatile || outputs.isEmpty(), outputs, inputs, clobbers, labels, at);
    }

    private <T> List<T> assemblySection(Supplier<T> element) {
        List<T> elements = new ArrayList<>();
        if (tokens.acceptColon() && !tokens.is(":") && !tokens.is("::") && !tokens.is(")")) {
            do {
                elements.add(element.get());
            } while (tokens.accept(","));
        }
        return elements;
    }

    private AsmOperand assemblyOperand(boolean isOutput) {
        String name = null;
        if (tokens.accept("[")) {
            name = tokens.expectName().text();
            tokens.expect("]");
        }
        String constraint = parser.expressions.text();
        Expression raw = parser.expressions.fullParenthesized();
        return isOutput ? checks.output(name, constraint, raw) : checks.input(name, constraint, raw);
    }
}
