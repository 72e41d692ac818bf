package dev.weft.internal.c.parse;

import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.sema.Analyzer;
import dev.weft.internal.c.sema.Limits;
import dev.weft.internal.c.sema.Rejection;
import dev.weft.internal.c.sema.Reporter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;

/**
 * The parser's position in the tokens, and its recovery from errors. Pragmas are no part of the grammar: each takes
 * effect when the token after it is consumed.
 */
final class TokenCursor {
    /** A pragma, and the index of the token that follows it. */
    private record Pragma(Token token, int before) {}

    private final Analyzer analyzer;
    private final Token[] tokens;
    private final Keyword[] keywords;
    private final Deque<Pragma> pragmas = new ArrayDeque<>();
    private final int last;
    private int position;
    private int nesting;

    TokenCursor(Token[] all, Analyzer analyzer) {
        this.analyzer = analyzer;
        this.tokens = all;
        this.keywords = new Keyword[all.length];
        Map<String, Keyword> table = Keyword.table(analyzer.dialect);
        int count = 0;
        for (Token token : all) {
            if (token.kind() == TokenKind.PRAGMA) {
                pragmas.add(new Pragma(token, count));
            } else {
                boolean word = token.kind() == TokenKind.IDENTIFIER;
                keywords[count] = word ? table.getOrDefault(token.text(), Keyword.NONE) : Keyword.NONE;
                tokens[count++] = token;
            }
        }
        this.last = count - 1;
    }

    Token peek() {
        return tokens[position];
    }

    Token peek(int ahead) {
        return tokens[Math.min(position + ahead, last)];
    }

    Keyword keyword() {
        return keywords[position];
    }

    Keyword keyword(int ahead) {
        return keywords[Math.min(position + ahead, last)];
    }

    /** The location of the next token. */
    int at() {
        return tokens[position].at();
    }

    int position() {
        return position;
    }

    boolean atEnd() {
        return position == last;
    }

    boolean is(String punctuator) {
        return tokens[position].text().equals(punctuator);
    }

    /** Whether a token ahead is an identifier and no keyword. */
    boolean isName(int ahead) {
        return peek(ahead).kind() == TokenKind.IDENTIFIER && keyword(ahead) == Keyword.NONE;
    }

    Token next() {
        while (!pragmas.isEmpty() && pragmas.getFirst().before() <= position) {
            analyzer.pragmas.apply(pragmas.removeFirst().token());
        }
        Token token = tokens[position];
        position = Math.min(position + 1, last);
        return token;
    }

    boolean accept(String punctuator) {
        boolean found = is(punctuator);
        if (found) {
            next();
        }
        return found;
    }

    boolean accept(Keyword keyword) {
        boolean found = keyword() == keyword;
        if (found) {
            next();
        }
        return found;
    }

    Token expect(String punctuator) {
        if (!is(punctuator)) {
            throw expected("'" + punctuator + "'");
        }
        return next();
    }

    /** Expects the semicolon that ends a construct. Where one is plainly just missing, parsing goes on without it. */
    void expectSemicolon() {
        if (!accept(";")) {
            Rejection rejection =
                    analyzer.reject(tokens[Math.max(0, position - 1)].at(), "expected ';' " + describeNext());
            if (keyword() == Keyword.NONE && !is("}")) {
                throw rejection;
            }
        }
    }

    Token expectName() {
        if (!isName(0)) {
            throw expected("an identifier");
        }
        return next();
    }

    /** Reports that the next token is not what the grammar needs; the caller throws the result. */
    Rejection expected(String what) {
        return analyzer.reject(at(), "expected " + what + " " + describeNext());
    }

    private String describeNext() {
        return switch (peek().kind()) {
            case END -> "at end of input";
            case STRING -> "before a string literal";
            case CHARACTER -> "before a character constant";
            default -> "before '" + peek().text() + "'";
        };
    }

    /** Consumes a colon, which may be the first half of {@code ::}. */
    boolean acceptColon() {
        if (is("::")) {
            tokens[position] = new Token(TokenKind.PUNCTUATOR, ":", at() + 1);
            return true;
        }
        return accept(":");
    }

    /** How far ahead the token is that follows the bracket {@code ahead} and all up to its partner. */
    int afterBrackets(int ahead) {
        int distance = ahead;
        int depth = 0;
        do {
            depth += depthChange(peek(distance++));
        } while (depth > 0 && position + distance < last);
        return distance;
    }

    /** Skips an opening bracket and all up to its partner. */
    void skipBrackets() {
        for (int count = afterBrackets(0); count > 0; count--) {
            next();
        }
    }

    private static int depthChange(Token token) {
        return switch (token.text()) {
            case "(", "[", "{" -> 1;
            case ")", "]", "}" -> -1;
            default -> 0;
        };
    }

    /** Goes one level deeper into the grammar. After an error, {@link #recovering} restores the depth. */
    void descend() {
        if (++nesting > Limits.NESTING) {
            throw analyzer.reporter.beyondLimit(at(), "the depth of nesting", Limits.NESTING);
        }
    }

    void ascend() {
        nesting--;
    }

    /**
     * Reads a statement, a declaration or a member. If it is rejected, skips the rest of it: up to a semicolon or a
     * closing brace outside the braces that it has opened, or to the brace that closes the enclosing construct.
     */
    void recovering(Runnable reader) {
        int start = position;
        int depth = nesting;
        int bounds = analyzer.types.markBounds();
        try {
            reader.run();
        } catch (Rejection rejection) {
            nesting = depth;
            analyzer.types.takeBounds(bounds);
            analyzer.frame().abandon();
            skipRest(start);
            if (atEnd()) {
                throw new Reporter.Stop();
            }
        }
    }

    private void skipRest(int start) {
        int failure = position;
        int braces = 0;
        int parentheses = 0;
        boolean isFor = keywords[start] == Keyword.FOR;
        position = start;
        while (!atEnd() && !(braces == 0 && is("}") && position >= failure && position > start)) {
            Token token = next();
            braces = Math.max(0, braces + (token.is("{") ? 1 : token.is("}") ? -1 : 0));
            parentheses += token.is("(") ? 1 : token.is(")") ? -1 : 0;
            boolean ends = token.is("}")
                    ? parentheses <= 0 && !is(";") && !is(",")
                    : token.is(";") && !(isFor && parentheses > 0);
            if (ends && braces == 0 && position >= failure && keyword() != Keyword.ELSE) {
                return;
            }
        }
    }
}
