package dev.weft.internal.ir.text;

import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Position;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** The tokens of one line of IR text, and a cursor over them. A semicolon starts a comment. */
final class Line {
    private static final String PUNCTUATION = "%@=,:()[]{}";

    private record Token(String text, boolean quoted) {}

    private final String place;
    private final List<Token> tokens = new ArrayList<>();
    private int at;

    Line(String place, String text) {
        this.place = place;
        int i = 0;
        while (i < text.length() && text.charAt(i) != ';') {
            char c = text.charAt(i);
            if (Character.isWhitespace(c)) {
                i++;
            } else if (c == '"') {
                i = readString(text, i + 1);
            } else {
                int end = i + 1;
                while (PUNCTUATION.indexOf(c) < 0 && end < text.length() && continuesWord(text.charAt(end))) {
                    end++;
                }
                tokens.add(new Token(text.substring(i, end), false));
                i = end;
            }
        }
    }

    private static boolean continuesWord(char c) {
        return !Character.isWhitespace(c) && PUNCTUATION.indexOf(c) < 0 && c != ';' && c != '"';
    }

    private int readString(String text, int start) {
        StringBuilder value = new StringBuilder();
        int i = start;
        while (i < text.length() && text.charAt(i) != '"') {
            if (text.charAt(i) != '\\') {
                value.append(text.charAt(i++));
                continue;
            }
            boolean wide = text.startsWith("u", i + 1);
            int end = i + (wide ? 6 : 3);
            try {
                value.append((char) HexFormat.fromHexDigits(text, i + (wide ? 2 : 1), end));
            } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
                throw error("a backslash needs two hexadecimal digits, or 'u' and four");
            }
            i = end;
        }
        if (i == text.length()) {
            throw error("the string does not end");
        }
        tokens.add(new Token(value.toString(), true));
        return i + 1;
    }

    boolean atEnd() {
        return at == tokens.size();
    }

    boolean sees(String text) {
        return sees(0, text);
    }

    boolean sees(int ahead, String text) {
        return at + ahead < tokens.size() && tokens.get(at + ahead).equals(new Token(text, false));
    }

    boolean seesNumber() {
        return !atEnd() && tokens.get(at).text().matches("-?[0-9]+");
    }

    boolean take(String text) {
        boolean seen = sees(text);
        at += seen ? 1 : 0;
        return seen;
    }

    /** Takes the next word if it names one of an enum's constants. */
    <E extends Enum<E>> Optional<E> take(Class<E> kind) {
        String next = atEnd() ? "" : tokens.get(at).text();
        for (E constant : kind.getEnumConstants()) {
            if (constant.name().equalsIgnoreCase(next) && take(Syntax.word(constant))) {
                return Optional.of(constant);
            }
        }
        return Optional.empty();
    }

    void expect(String text) {
        if (!take(text)) {
            throw expected("'" + text + "'");
        }
    }

    <E extends Enum<E>> E expect(Class<E> kind, String noun) {
        return take(kind).orElseThrow(() -> expected(noun));
    }

    void expectEnd() {
        if (!atEnd()) {
            throw expected("the end of the line");
        }
    }

    /** A word or a string. */
    String name() {
        if (atEnd()
                || (!tokens.get(at).quoted()
                        && PUNCTUATION.contains(tokens.get(at).text()))) {
            throw expected("a name");
        }
        return tokens.get(at++).text();
    }

    String name(String sigil) {
        expect(sigil);
        return name();
    }

    long number() {
        BigInteger number = seesNumber() ? new BigInteger(tokens.get(at).text()) : null;
        if (number == null || number.bitLength() >= Long.SIZE) {
            throw expected("a number of up to 64 bits");
        }
        at++;
        return number.longValue();
    }

    int smallNumber() {
        long number = number();
        if (number != (int) number) {
            throw error(number + " is too large");
        }
        return (int) number;
    }

    Position position() {
        String anchor = name();
        expect(":");
        int line = smallNumber();
        expect(":");
        return new Position(anchor, line, smallNumber());
    }

    /** Opens the words in brackets, if there are any. */
    Brackets brackets() {
        return new Brackets();
    }

    /** Words in brackets. Between two calls of {@link #hasNext}, the reader must take at least one. */
    final class Brackets {
        private final boolean open = take("[");
        private int last = -1;

        boolean hasNext() {
            if (!open || take("]")) {
                return false;
            }
            if (at == last) {
                throw expected("a known word or ']'");
            }
            last = at;
            return true;
        }
    }

    InvalidInputException expected(String what) {
        return error("expected " + what
                + (atEnd() ? "" : ", found '" + tokens.get(at).text() + "'"));
    }

    InvalidInputException error(String message) {
        return new InvalidInputException(place + ": " + message);
    }
}
