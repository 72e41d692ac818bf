package dev.weft.internal.c.parse;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.sema.Analyzer;
import dev.weft.internal.c.sema.Places;
import dev.weft.internal.c.sema.TypeBuilder;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Compatibility;
import dev.weft.internal.c.type.Type;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Parses the expressions that start with a keyword: {@code sizeof}, {@code _Generic} and the builtins that take types. */
final class KeywordExpressionParser {
    private final Parser parser;
    private final TokenCursor tokens;
    private final Analyzer analyzer;

    KeywordExpressionParser(Parser parser, TokenCursor tokens, Analyzer analyzer) {
        this.parser = parser;
        this.tokens = tokens;
        this.analyzer = analyzer;
    }

    /** Reads a unary expression whose operator is a keyword, if one starts here. */
    @Nullable
    Expression unary() {
        Keyword keyword = tokens.keyword();
        int at = tokens.at();
        return switch (keyword) {
            case SIZEOF, ALIGNOF -> measure(keyword == Keyword.SIZEOF, tokens.next());
            case REAL, IMAGINARY ->
                analyzer.places.complexPart(parser.expressions.operand(), keyword == Keyword.IMAGINARY, at);
            case EXTENSION -> parser.expressions.operand();
            default -> null;
        };
    }

    private Expression measure(boolean size, Token operator) {
        TypeBuilder types = analyzer.types;
        int at = operator.at();
        Expression operand;
        if (parser.expressions.startsParenthesizedType()) {
            int mark = types.markBounds();
            Type type = parser.declarators.parenthesizedTypeName();
            List<Expression> bounds = types.takeBounds(mark);
            if (!tokens.is("{")) {
                Expression result = size ? types.sizeOf(type, at) : types.alignmentOf(type, at);
                return size && type.hasVariableSize() ? types.after(bounds, result) : result;
            }
            operand = analyzer.frame().unevaluated(() -> parser.expressions.compoundLiteral(type, bounds, at));
        } else {
            operand = analyzer.frame().unevaluated(parser.expressions::cast);
        }
        return size
                ? types.sizeOf(operand, at)
                : Integers.of(BasicType.UNSIGNED_LONG, Places.declaredAlignment(operand), at);
    }

    Expression primary() {
        Keyword keyword = tokens.keyword();
        int at = tokens.at();
        return switch (keyword) {
            case TRUE, FALSE ->
                Integers.of(
                        BasicType.BOOL,
                        keyword == Keyword.TRUE ? 1 : 0,
                        tokens.next().at());
            case NULL_POINTER ->
                Integers.of(BasicType.VOID.pointer(), 0, tokens.next().at());
            case GENERIC -> inParentheses(() -> selection(at));
            case CHOOSE -> inParentheses(this::choice);
            case OFFSETOF -> inParentheses(() -> offset(at));
            case TYPES_COMPATIBLE -> inParentheses(() -> typesCompatible(at));
            case VA_ARG, CONVERT_VECTOR -> inParentheses(() -> valueAndType(keyword, at));
            default -> throw tokens.expected("an expression");
        };
    }

    private Expression inParentheses(Supplier<Expression> reader) {
        tokens.next();
        tokens.expect("(");
        Expression result = reader.get();
        tokens.expect(")");
        return result;
    }

    /** A type name whose array lengths are not evaluated. */
    private Type unevaluatedType() {
        int mark = analyzer.types.markBounds();
        Type type = parser.declarators.typeName();
        analyzer.types.takeBounds(mark);
        return type;
    }

    private Expression alternative(boolean taken) {
        return taken ? parser.expressions.assignment() : analyzer.frame().unevaluated(parser.expressions::assignment);
    }

    private Expression selection(int at) {
        Type controlling = analyzer.conversions.discarded(alternative(false)).type();
        Expression chosen = null;
        Expression fallback = null;
        tokens.expect(",");
        do {
            int start = tokens.at();
            boolean isDefault = tokens.accept(Keyword.DEFAULT);
            boolean matches = !isDefault && Compatibility.compatible(unevaluatedType(), controlling);
            tokens.expect(":");
            Expression value = alternative(matches || (isDefault && chosen == null));
            if (matches ? chosen != null : isDefault && fallback != null) {
                throw analyzer.reject(start, "'_Generic' has more than one association for this case");
            }
            chosen = matches ? value : chosen;
            fallback = isDefault ? value : fallback;
        } while (tokens.accept(","));
        Expression result = chosen != null ? chosen : fallback;
        if (result == null) {
            throw analyzer.reject(
                    at, "'_Generic' selector of type '" + controlling + "' is not compatible with any association");
        }
        return result;
    }

    private Expression choice() {
        boolean first = !analyzer.integerConstant(
                        parser.expressions.assignment(), "the condition of '__builtin_choose_expr'")
                .isZero();
        tokens.expect(",");
        Expression then = alternative(first);
        tokens.expect(",");
        Expression otherwise = alternative(!first);
        return first ? then : otherwise;
    }

    /** The offset of a member is its address in an object at address zero. */
    private Expression offset(int at) {
        Places places = analyzer.places;
        Expression place = places.dereference(Integers.of(unevaluatedType().pointer(), 0, at), at);
        tokens.expect(",");
        place = places.member(place, tokens.expectName().text(), false, at);
        while (tokens.is("[") || tokens.is(".") || tokens.is("->")) {
            if (!tokens.is(".") && !place.type().isArray()) {
                throw analyzer.reject(tokens.at(), "'offsetof' cannot go through a pointer");
            }
            if (tokens.is("[")) {
                place = parser.expressions.subscript(place);
            } else {
                boolean arrow = tokens.next().is("->");
                place = places.member(place, tokens.expectName().text(), arrow, at);
            }
        }
        return analyzer.trees.cast(places.addressOf(place, at), BasicType.UNSIGNED_LONG);
    }

    private Expression typesCompatible(int at) {
        Type first = unevaluatedType();
        tokens.expect(",");
        return Integers.truth(Compatibility.compatibleUnqualified(first, unevaluatedType()), at);
    }

    private Expression valueAndType(Keyword keyword, int at) {
        Expression operand = parser.expressions.assignment();
        tokens.expect(",");
        int mark = analyzer.types.markBounds();
        Type type = parser.declarators.typeName();
        return analyzer.types.after(
                analyzer.types.takeBounds(mark),
                keyword == Keyword.VA_ARG
                        ? analyzer.builtins.nextArgument(operand, type, at)
                        : analyzer.builtins.convertVector(operand, type, at));
    }
}
