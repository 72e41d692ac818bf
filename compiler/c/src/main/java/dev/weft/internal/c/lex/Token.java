package dev.weft.internal.c.lex;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/**
 * A token of preprocessed text.
 *
 * @param text the spelling. Identifiers and punctuators are {@linkplain String#intern interned}, and digraphs are
 *     replaced by what they stand for. Identifiers are Unicode; literals hold one char for each byte of the source.
 * @param at the location, which {@link Locations} resolves
 */
public record Token(TokenKind kind, String text, int at) {
    /** Whether this is the given punctuator or identifier. */
    public boolean is(String spelling) {
        return text.equals(spelling) && kind != TokenKind.PRAGMA;
    }

    /** The tokens of a pragma after the word {@code pragma}, all at its location. */
    public List<Token> pragmaTokens() {
        List<Token> tokens = new ArrayList<>();
        Lexer lexer = new Lexer(text.getBytes(StandardCharsets.ISO_8859_1), Lexer.Dialect.C17);
        for (TokenKind next = lexer.next(); next != TokenKind.END; next = lexer.next()) {
            tokens.add(new Token(next, lexer.spelling(), at));
        }
        return tokens;
    }
}
