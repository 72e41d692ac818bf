package dev.weft.internal.c.lex;

import java.util.Arrays;
import java.util.Set;

/**
 * A cursor over the preprocessing tokens of a text whose continued lines are already joined.
 *
 * <p>It accepts any bytes, since skipped groups and assembly need not be C: what is no token comes out as {@link
 * TokenKind#OTHER}. Spellings hold one char for each byte.
 */
public final class Lexer {
    /** The languages that are cut into tokens differently. */
    public enum Dialect {
        /** Has no digraphs. */
        C89,
        C17,
        /** Has digit separators and {@code u8} character constants. */
        C23,
        /** Has no dollar signs in identifiers. */
        ASSEMBLY
    }

    /** Numbers this short share their strings, for the sake of large tables of bytes. */
    private static final int MAX_SHARED_NUMBER = 4;

    private static final Set<String> DIGRAPHS = Set.of("%:%:", "<:", ":>", "<%", "%>", "%:");

    private static final String[] SINGLE = new String[128];

    /** The punctuators of several characters, by first character, longest first. */
    private static final String[][] LONGER = new String[128][0];

    static {
        for (char c : "[](){}.&*+-~!/%<>^|?:;=,#".toCharArray()) {
            SINGLE[c] = String.valueOf(c).intern();
        }
        String longer = "%:%: ... <<= >>= -> ++ -- << >> <= >= == != && || *= /= %= += -= &= ^= |= ## <: :> <% %> %:";
        for (String punctuator : longer.split(" ", -1)) {
            char first = punctuator.charAt(0);
            LONGER[first] = Arrays.copyOf(LONGER[first], LONGER[first].length + 1);
            LONGER[first][LONGER[first].length - 1] = punctuator.intern();
        }
    }

    private final byte[] text;
    private final Dialect dialect;
    private final Spellings spellings;
    private int position;
    private int start;
    private String spelling = "";
    private boolean startsLine;
    private boolean followsSpace;
    private int openComment = -1;
    private boolean keepsComments;
    private boolean keepsCommentsOnLine;

    public Lexer(byte[] text, Dialect dialect) {
        this.text = text;
        this.dialect = dialect;
        this.spellings = new Spellings(text.length);
    }

    /** The current token's text; interned if it is an identifier or a punctuator. */
    public String spelling() {
        return spelling;
    }

    /** The current token's offset. */
    public int start() {
        return start;
    }

    /** Whether the current token is the first of its line. The end of the text is. */
    public boolean startsLine() {
        return startsLine;
    }

    /** Whether white space or a comment comes before the current token. */
    public boolean followsSpace() {
        return followsSpace;
    }

    /** The offset of a comment that the text ended in, or -1. */
    public int openComment() {
        return openComment;
    }

    /** Makes comments tokens from here on, or only from the next line on. */
    public void keepComments(boolean onThisLine) {
        keepsComments = true;
        keepsCommentsOnLine = onThisLine;
    }

    /** Moves to the next token. */
    public TokenKind next() {
        int before = position;
        startsLine = before == 0;
        skipSpace();
        followsSpace = position > before;
        start = position;
        if (position == text.length) {
            startsLine = true;
            spelling = "";
            return TokenKind.END;
        }
        int c = text[position];
        if (isDigit(c) || (c == '.' && isDigit(at(position + 1)))) {
            return number();
        }
        if (isNamePart(position)) {
            return identifier();
        }
        if (c == '/' && (at(position + 1) == '*' || at(position + 1) == '/')) {
            return finish(TokenKind.COMMENT, at(position + 1) == '*' ? commentEnd(position) : lineEnd(position));
        }
        return c == '"' || c == '\'' ? literal() : punctuator(c);
    }

    /** Moves to the next token, which may be a {@code <header name>}. */
    public TokenKind nextHeaderName() {
        TokenKind kind = next();
        if (kind != TokenKind.PUNCTUATOR || startsLine || text[start] != '<') {
            return kind;
        }
        for (int end = start; end < text.length && text[end] != '\n'; end++) {
            if (text[end] == '>') {
                return finish(TokenKind.HEADER_NAME, end + 1);
            }
        }
        return kind;
    }

    /** Consumes and returns the rest of the current line, without its end. */
    public String restOfLine() {
        int from = position;
        position = lineEnd(from);
        return Spellings.spell(text, from, position);
    }

    private void skipSpace() {
        int i = position;
        while (i < text.length) {
            int c = text[i];
            if (c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == 0x0b || c == 0) {
                i++;
            } else if (c == '\n') {
                startsLine = true;
                i++;
            } else if (keepsComments && (startsLine || keepsCommentsOnLine)) {
                break;
            } else if (c == '/' && at(i + 1) == '*') {
                i = commentEnd(i);
            } else if (c == '/' && at(i + 1) == '/') {
                i = lineEnd(i);
            } else {
                break;
            }
        }
        position = i;
    }

    private int commentEnd(int from) {
        for (int i = ByteText.find(text, '/', from + 3); i < text.length; i = ByteText.find(text, '/', i + 1)) {
            if (text[i - 1] == '*') {
                return i + 1;
            }
        }
        openComment = from;
        return text.length;
    }

    private int lineEnd(int from) {
        return ByteText.find(text, '\n', from);
    }

    private TokenKind identifier() {
        int hash = 0;
        int i = position;
        while (isNamePart(i)) {
            hash = 31 * hash + (text[i++] & 0xff);
        }
        position = i;
        spelling = spellings.intern(text, start, i, hash);
        int quote = at(i);
        return (quote == '"' || quote == '\'') && isLiteralPrefix(quote) ? literal() : TokenKind.IDENTIFIER;
    }

    private boolean isLiteralPrefix(int quote) {
        return switch (spelling) {
            case "L", "u", "U" -> true;
            case "u8" -> quote == '"' || dialect == Dialect.C23;
            default -> false;
        };
    }

    private TokenKind number() {
        int hash = text[position];
        int i = position + 1;
        while (true) {
            int c = at(i);
            int previous = text[i - 1] | 0x20;
            boolean sign = (c == '+' || c == '-') && (previous == 'e' || previous == 'p');
            boolean separator = c == '\'' && dialect == Dialect.C23 && isNamePart(i + 1);
            if (!isNamePart(i) && c != '.' && !sign && !separator) {
                break;
            }
            hash = 31 * hash + (c & 0xff);
            i++;
        }
        position = i;
        spelling = i - start > MAX_SHARED_NUMBER
                ? Spellings.spell(text, start, i)
                : spellings.intern(text, start, i, hash);
        return TokenKind.NUMBER;
    }

    private TokenKind literal() {
        int quote = text[position];
        int i = position + 1;
        while (i < text.length && text[i] != '\n') {
            if (text[i] == quote) {
                return finish(quote == '"' ? TokenKind.STRING : TokenKind.CHARACTER, i + 1);
            }
            i += text[i] == '\\' && i + 1 < text.length && text[i + 1] != '\n' ? 2 : 1;
        }
        return finish(TokenKind.OTHER, dialect == Dialect.ASSEMBLY ? position + 1 : i);
    }

    private TokenKind punctuator(int first) {
        if (SINGLE[first] == null) {
            return finish(TokenKind.OTHER, position + 1);
        }
        spelling = SINGLE[first];
        for (String candidate : LONGER[first]) {
            if (continuesWith(candidate) && (dialect != Dialect.C89 || !DIGRAPHS.contains(candidate))) {
                spelling = candidate;
                break;
            }
        }
        position += spelling.length();
        return TokenKind.PUNCTUATOR;
    }

    private boolean continuesWith(String punctuator) {
        for (int i = 1; i < punctuator.length(); i++) {
            if (at(position + i) != punctuator.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    private TokenKind finish(TokenKind kind, int end) {
        position = end;
        spelling = Spellings.spell(text, start, end);
        return kind;
    }

    private boolean isNamePart(int index) {
        int c = at(index);
        if (((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_' || isDigit(c) || c < 0) {
            return true;
        }
        return c == '$' ? dialect != Dialect.ASSEMBLY : c == '\\' && (at(index + 1) | 0x20) == 'u';
    }

    private static boolean isDigit(int c) {
        return c >= '0' && c <= '9';
    }

    private int at(int index) {
        return index < text.length ? text[index] : 0;
    }
}
