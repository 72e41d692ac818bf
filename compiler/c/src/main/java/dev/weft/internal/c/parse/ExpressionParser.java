package dev.weft.internal.c.parse;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Operation;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.ast.Expression.UnaryOperation;
import dev.weft.internal.c.constant.Folding;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.sema.Analyzer;
import dev.weft.internal.c.sema.Builtins;
import dev.weft.internal.c.sema.Initializations;
import dev.weft.internal.c.sema.Limits;
import dev.weft.internal.c.sema.Literals;
import dev.weft.internal.c.sema.Numbers;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Parses expressions, the binary operators by precedence climbing. All results are raw: lvalues are not yet loaded. */
final class ExpressionParser {
    /** A binary operator: an arithmetic one, a comparison, or with neither {@code &&} or {@code ||}. */
    private record Infix(
            int precedence,
            @Nullable Operation operation,
            @Nullable Relation relation) {}

    private static final int LOGICAL_OR = 1;
    private static final int LOGICAL_AND = 2;

    private static final Map<String, Infix> INFIX = Map.ofEntries(
            Map.entry("||", new Infix(LOGICAL_OR, null, null)),
            Map.entry("&&", new Infix(LOGICAL_AND, null, null)),
            Map.entry("|", new Infix(3, Operation.OR, null)),
            Map.entry("^", new Infix(4, Operation.XOR, null)),
            Map.entry("&", new Infix(5, Operation.AND, null)),
            Map.entry("==", new Infix(6, null, Relation.EQUAL)),
            Map.entry("!=", new Infix(6, null, Relation.NOT_EQUAL)),
            Map.entry("<", new Infix(7, null, Relation.LESS)),
            Map.entry("<=", new Infix(7, null, Relation.LESS_OR_EQUAL)),
            Map.entry(">", new Infix(7, null, Relation.GREATER)),
            Map.entry(">=", new Infix(7, null, Relation.GREATER_OR_EQUAL)),
            Map.entry("<<", new Infix(8, Operation.SHIFT_LEFT, null)),
            Map.entry(">>", new Infix(8, Operation.SHIFT_RIGHT, null)),
            Map.entry("+", new Infix(9, Operation.ADD, null)),
            Map.entry("-", new Infix(9, Operation.SUBTRACT, null)),
            Map.entry("*", new Infix(10, Operation.MULTIPLY, null)),
            Map.entry("/", new Infix(10, Operation.DIVIDE, null)),
            Map.entry("%", new Infix(10, Operation.REMAINDER, null)));

    private static final Map<String, Operation> COMPOUND = Map.of(
            "+=", Operation.ADD,
            "-=", Operation.SUBTRACT,
            "*=", Operation.MULTIPLY,
            "/=", Operation.DIVIDE,
            "%=", Operation.REMAINDER,
            "&=", Operation.AND,
            "|=", Operation.OR,
            "^=", Operation.XOR,
            "<<=", Operation.SHIFT_LEFT,
            ">>=", Operation.SHIFT_RIGHT);

    private final Parser parser;
    private final TokenCursor tokens;
    private final Analyzer analyzer;
    private final Numbers numbers;
    private final Literals literals;
    private final KeywordExpressionParser keywordForms;
    /** The operators read in the current full expression, which bound the depth of its tree. */
    private int operators;

    ExpressionParser(Parser parser, TokenCursor tokens, Analyzer analyzer) {
        this.parser = parser;
        this.tokens = tokens;
        this.analyzer = analyzer;
        this.numbers = new Numbers(analyzer);
        this.literals = new Literals(analyzer);
        this.keywordForms = new KeywordExpressionParser(parser, tokens, analyzer);
    }

    /** An expression that is not part of another. */
    Expression full() {
        return counted(this::expression);
    }

    Expression fullParenthesized() {
        return counted(this::parenthesized);
    }

    Expression fullAssignment() {
        return counted(this::assignment);
    }

    /** A constant expression, as far as the grammar goes. */
    Expression constant() {
        return counted(this::conditional);
    }

    private Expression counted(Supplier<Expression> reader) {
        int outer = operators;
        try {
            return reader.get();
        } finally {
            operators = outer;
        }
    }

    /** Consumes an operator that may continue a chain, and gives its location. */
    private int link() {
        if (++operators > Limits.CHAIN) {
            throw analyzer.reporter.beyondLimit(tokens.at(), "the number of operators in an expression", Limits.CHAIN);
        }
        return tokens.next().at();
    }

    Expression parenthesized() {
        tokens.expect("(");
        Expression expression = expression();
        tokens.expect(")");
        return expression;
    }

    /** A list of arguments in parentheses. */
    List<Expression> arguments() {
        List<Expression> arguments = new ArrayList<>();
        tokens.expect("(");
        if (!tokens.is(")")) {
            do {
                arguments.add(fullAssignment());
            } while (tokens.accept(","));
        }
        tokens.expect(")");
        return arguments;
    }

    /** The text of adjacent string literals. */
    String text() {
        if (tokens.peek().kind() != TokenKind.STRING) {
            throw tokens.expected("a string literal");
        }
        return Literals.text(string());
    }

    private StringLiteral string() {
        List<Token> parts = new ArrayList<>(1);
        while (tokens.peek().kind() == TokenKind.STRING) {
            parts.add(tokens.next());
        }
        return literals.string(parts);
    }

    Expression expression() {
        Expression left = assignment();
        while (tokens.is(",")) {
            int at = link();
            left = analyzer.operators.comma(left, assignment(), at);
        }
        return left;
    }

    Expression assignment() {
        Expression left = conditional();
        Operation operation = COMPOUND.get(tokens.peek().text());
        if (operation == null && !tokens.is("=")) {
            return left;
        }
        int at = tokens.next().at();
        tokens.descend();
        Expression right = assignment();
        tokens.ascend();
        return operation == null
                ? analyzer.assignments.assign(left, right, at)
                : analyzer.assignments.compound(operation, left, right, at);
    }

    private Expression conditional() {
        Expression first = binary(LOGICAL_OR);
        if (!tokens.is("?")) {
            return first;
        }
        int at = tokens.next().at();
        tokens.descend();
        Expression result;
        if (tokens.accept(":")) {
            result = analyzer.operators.elvis(first, conditional(), at);
        } else {
            Expression condition = analyzer.conversions.condition(first);
            Expression then = unlessDead(Folding.isFalse(condition), this::expression);
            tokens.expect(":");
            Expression otherwise = unlessDead(Folding.isTrue(condition), this::conditional);
            result = analyzer.operators.conditional(condition, then, otherwise, at);
        }
        tokens.ascend();
        return result;
    }

    /** Reads an operand; one that a constant condition rules out draws no warnings about its value. */
    private Expression unlessDead(boolean dead, Supplier<Expression> reader) {
        return dead ? analyzer.frame().unevaluated(reader) : reader.get();
    }

    private Expression binary(int lowest) {
        Expression left = cast();
        for (Infix infix = INFIX.get(tokens.peek().text());
                infix != null && infix.precedence() >= lowest;
                infix = INFIX.get(tokens.peek().text())) {
            int at = link();
            int tighter = infix.precedence() + 1;
            Operation operation = infix.operation();
            Relation relation = infix.relation();
            if (operation != null) {
                left = analyzer.operators.binary(operation, left, binary(tighter), at);
            } else if (relation != null) {
                left = analyzer.operators.compare(relation, left, binary(tighter), at);
            } else {
                boolean isAnd = infix.precedence() == LOGICAL_AND;
                Expression first = analyzer.conversions.condition(left);
                Expression second =
                        unlessDead(isAnd ? Folding.isFalse(first) : Folding.isTrue(first), () -> binary(tighter));
                left = analyzer.operators.logical(isAnd, first, analyzer.conversions.condition(second), at);
            }
        }
        return left;
    }

    /** A cast expression, which includes the unary ones. */
    Expression cast() {
        tokens.descend();
        Expression result;
        if (startsParenthesizedType()) {
            int at = tokens.at();
            int mark = analyzer.types.markBounds();
            Type type = parser.declarators.parenthesizedTypeName();
            List<Expression> bounds = analyzer.types.takeBounds(mark);
            result = tokens.is("{")
                    ? compoundLiteral(type, bounds, at)
                    : analyzer.types.after(bounds, analyzer.conversions.cast(type, cast(), at));
        } else {
            result = unary();
        }
        tokens.ascend();
        return result;
    }

    boolean startsParenthesizedType() {
        return tokens.is("(") && parser.specifiers.startsType(1);
    }

    /** The braces of a compound literal, and any postfix operators. */
    Expression compoundLiteral(Type type, List<Expression> bounds, int at) {
        Expression literal = Initializations.compoundLiteral(analyzer, type, parser.declarations::initializer, at);
        return postfix(
                bounds.isEmpty()
                        ? literal
                        : analyzer.places.dereference(
                                analyzer.types.after(bounds, analyzer.places.addressOf(literal, at)), at));
    }

    private Expression unary() {
        Token token = tokens.peek();
        int at = token.at();
        if (token.kind() != TokenKind.PUNCTUATOR) {
            Expression prefixed = keywordForms.unary();
            return prefixed != null ? prefixed : postfix(primary());
        }
        return switch (token.text()) {
            case "+" -> analyzer.operators.unary(null, operand(), at);
            case "-" -> analyzer.operators.unary(UnaryOperation.NEGATE, operand(), at);
            case "~" -> analyzer.operators.unary(UnaryOperation.COMPLEMENT, operand(), at);
            case "!" -> analyzer.operators.unary(UnaryOperation.NOT, operand(), at);
            case "*" -> analyzer.places.dereference(operand(), at);
            case "&" -> analyzer.places.addressOf(operand(), at);
            case "++", "--" -> analyzer.assignments.step(operand(), token.is("++"), false, at);
            case "&&" -> {
                tokens.next();
                yield analyzer.jumps.address(tokens.expectName().text(), at);
            }
            default -> postfix(primary());
        };
    }

    /** Skips a prefix operator, and reads its operand. */
    Expression operand() {
        tokens.next();
        return cast();
    }

    private Expression postfix(Expression primary) {
        Expression result = primary;
        while (true) {
            Token token = tokens.peek();
            switch (token.text()) {
                case "[" -> result = subscript(result);
                case "(" -> {
                    operators++;
                    result = analyzer.calls.call(result, arguments(), result.at());
                }
                case ".", "->" -> {
                    int at = link();
                    result = analyzer.places.member(result, tokens.expectName().text(), token.is("->"), at);
                }
                case "++", "--" -> result = analyzer.assignments.step(result, token.is("++"), true, link());
                default -> {
                    return result;
                }
            }
        }
    }

    Expression subscript(Expression base) {
        int at = link();
        Expression index = expression();
        tokens.expect("]");
        return analyzer.places.subscript(base, index, at);
    }

    private Expression primary() {
        Token token = tokens.peek();
        return switch (token.kind()) {
            case NUMBER -> numbers.constant(tokens.next().text(), token.at());
            case CHARACTER -> literals.character(tokens.next());
            case STRING -> string();
            case IDENTIFIER -> tokens.isName(0) ? name() : keywordForms.primary();
            default -> {
                if (!tokens.accept("(")) {
                    throw tokens.expected("an expression");
                }
                Expression inner = tokens.is("{") ? parser.statements.statementExpression() : expression();
                tokens.expect(")");
                yield inner;
            }
        };
    }

    private Expression name() {
        Token token = tokens.next();
        String name = token.text();
        if (tokens.is("(")) {
            if (analyzer.builtins.handles(name)) {
                List<Expression> arguments =
                        Builtins.leavesUnevaluated(name) ? analyzer.frame().unevaluated(this::arguments) : arguments();
                return analyzer.builtins.call(name, arguments, token.at());
            }
            if (!analyzer.scopes.isDeclared(name) && !Builtins.isKnown(name)) {
                analyzer.declarations.declareImplicitly(name, token.at());
            }
        }
        return analyzer.places.name(name, token.at());
    }
}
