package dev.weft.internal.c.lex;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Preprocessed text, cut into the tokens that the parser reads.
 *
 * <p>Line markers go into the {@link Locations}. Stray characters and open literals are reported and left out.
 */
public final class Tokens {
    private static final int MAX_ERRORS = 20;
    private static final int MAX_TOKENS = 1 << 24;
    private static final Pattern LINE_MARKER =
            Pattern.compile("\\s*+(\"[^\"\\\\]*+(?:\\\\.[^\"\\\\]*+)*+\")?([ \\d]*+)\\s*+", Pattern.DOTALL);
    private static final Pattern UNIVERSAL_NAME = Pattern.compile("\\\\(?:u|U000)(\\p{XDigit}{4,5}?)(?<=u.{4}|U.{8})");

    private final Lexer lexer;
    private final Locations locations;
    private final Diagnostics diagnostics;
    private final List<Token> tokens;

    /** Cuts up the preprocessed text of the file {@code name}. */
    public Tokens(String name, byte[] text, Lexer.Dialect dialect) {
        lexer = new Lexer(text, dialect);
        locations = new Locations(text, name);
        diagnostics = new Diagnostics(locations);
        tokens = new ArrayList<>(Math.min(MAX_TOKENS, text.length / 6));
        TokenKind kind = lexer.next();
        while (kind != TokenKind.END && diagnostics.errorCount() < MAX_ERRORS) {
            if (tokens.size() == MAX_TOKENS) {
                diagnostics.error(lexer.start(), "the file exceeds the limit of " + MAX_TOKENS + " tokens");
                tokens.clear();
                break;
            }
            if (lexer.startsLine() && lexer.spelling().equals("#")) {
                kind = directive();
            } else {
                add(kind, lexer.spelling(), lexer.start());
                kind = lexer.next();
            }
        }
        if (lexer.openComment() >= 0) {
            diagnostics.error(lexer.openComment(), "unterminated comment");
        }
        int end = tokens.isEmpty() ? 0 : tokens.get(tokens.size() - 1).at();
        tokens.add(new Token(TokenKind.END, "", end));
    }

    /** The tokens, of which the last is {@link TokenKind#END}. The array is the caller's own. */
    public Token[] toArray() {
        return tokens.toArray(new Token[0]);
    }

    public Locations locations() {
        return locations;
    }

    /** The sink for all that is said about this text. */
    public Diagnostics diagnostics() {
        return diagnostics;
    }

    private void add(TokenKind kind, String text, int at) {
        switch (kind) {
            case IDENTIFIER -> tokens.add(new Token(kind, isPlain(text) ? text : extendedName(text, at), at));
            case PUNCTUATOR -> tokens.add(new Token(kind, withoutDigraph(text), at));
            case OTHER -> diagnostics.error(at, describeStray(text));
            default -> tokens.add(new Token(kind, text, at));
        }
    }

    private static String withoutDigraph(String punctuator) {
        return switch (punctuator) {
            case "<:" -> "[";
            case ":>" -> "]";
            case "<%" -> "{";
            case "%>" -> "}";
            case "%:" -> "#";
            case "%:%:" -> "##";
            default -> punctuator;
        };
    }

    private static boolean isPlain(String name) {
        for (int i = 0; i < name.length(); i++) {
            if (name.charAt(i) > 'z' || name.charAt(i) == '\\') {
                return false;
            }
        }
        return true;
    }

    private String extendedName(String text, int at) {
        String name = UNIVERSAL_NAME
                .matcher(new String(text.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8))
                .replaceAll(
                        match -> Matcher.quoteReplacement(Character.toString(Integer.parseInt(match.group(1), 16))));
        name.codePoints()
                .filter(c -> c != '$' && (!Character.isUnicodeIdentifierPart(c) || Character.isISOControl(c)))
                .filter(c -> c <= Character.MAX_VALUE)
                .findFirst()
                .ifPresent(c -> diagnostics.error(
                        at, String.format(Locale.ROOT, "character U+%04X is not valid in an identifier", c)));
        return name.intern();
    }

    private static String describeStray(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) == '"' || text.charAt(i) == '\'') {
                return "missing terminating " + text.charAt(i) + " character";
            }
        }
        char c = text.charAt(0);
        return "stray '" + (Character.isISOControl(c) ? "\\" + Integer.toOctalString(c) : text) + "' in program";
    }

    /** Reads the line that the current {@code #} starts, and moves to the token after it. */
    private TokenKind directive() {
        int at = lexer.start();
        TokenKind kind = lexer.next();
        if (!lexer.startsLine() && lexer.spelling().equals("line")) {
            kind = lexer.next();
        }
        if (lexer.startsLine()) {
            return kind;
        }
        String name = lexer.spelling();
        String rest = lexer.restOfLine();
        if (kind == TokenKind.NUMBER) {
            lineMarker(at, name, rest);
        } else if (name.equals("pragma")) {
            tokens.add(new Token(TokenKind.PRAGMA, rest.strip(), at));
        } else if (!Set.of("ident", "define", "undef").contains(name)) {
            diagnostics.error(at, "stray '#' in preprocessed text");
        }
        return lexer.next();
    }

    private void lineMarker(int at, String number, String rest) {
        Matcher marker = LINE_MARKER.matcher(rest);
        if (number.length() > 10 || !number.chars().allMatch(Character::isDigit) || !marker.matches()) {
            diagnostics.error(at, "malformed line marker");
            return;
        }
        String file = marker.group(1) == null ? null : ByteText.unquote(marker.group(1));
        String flags = marker.group(2);
        int line = (int) Long.parseLong(number);
        locations.mark(at, line, file, flags.contains("1"), flags.contains("2"), flags.contains("3"));
    }
}
