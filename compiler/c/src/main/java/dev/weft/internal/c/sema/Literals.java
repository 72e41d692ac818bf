package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.StringLiteral;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.lex.ByteText;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.type.ArrayType;
import dev.weft.internal.c.type.BasicType;
import java.nio.charset.StandardCharsets;
import java.util.List;

/**
 * The values of character constants and string literals. Narrow literals keep the bytes of the source, whatever their
 * encoding; wide ones read it as UTF-8, and a byte that is not part of a valid sequence as Latin-1.
 */
public final class Literals {
    private static final String ESCAPES = "abfnrtveE\\'\"?";
    private static final String ESCAPED = "\007\b\f\n\r\t\013\033\033\\'\"?";

    private final Analyzer analyzer;

    public Literals(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    /** The text of a narrow string literal, up to its terminator. */
    public static String text(StringLiteral literal) {
        String bytes = literal.bytes().substring(0, literal.bytes().indexOf('\0'));
        return new String(bytes.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8);
    }

    public Expression character(Token token) {
        String prefix = token.text().substring(0, token.text().indexOf('\''));
        BasicType unit = prefix.equals("u8") ? BasicType.UNSIGNED_CHAR : unitType(prefix);
        int size = (int) unit.size();
        StringBuilder bytes = new StringBuilder();
        decode(token, prefix.length(), size, bytes);
        if (bytes.isEmpty()) {
            throw analyzer.reject(token.at(), "empty character constant");
        }
        boolean several = bytes.length() > size;
        if (several) {
            analyzer.warn(Warning.MULTICHAR, token.at(), "multi-character character constant");
        }
        long value = 0;
        if (prefix.isEmpty()) {
            for (int i = 0; i < bytes.length(); i++) {
                value = value << 8 | bytes.charAt(i);
            }
            return Integers.of(
                    BasicType.INT, several ? value : Integers.of(unit, value, 0).value(), token.at());
        }
        for (int i = 1; i <= size; i++) {
            value = value << 8 | bytes.charAt(bytes.length() - i);
        }
        return Integers.of(unit, value, token.at());
    }

    /** The concatenation of adjacent string literals. */
    public StringLiteral string(List<Token> tokens) {
        String prefix = "";
        for (Token token : tokens) {
            String own = token.text().substring(0, token.text().indexOf('"'));
            if (!own.isEmpty() && !prefix.isEmpty() && !own.equals(prefix)) {
                throw analyzer.reject(token.at(), "concatenation of string literals with different prefixes");
            }
            prefix = own.isEmpty() ? prefix : own;
        }
        BasicType unit = unitType(prefix);
        StringBuilder bytes = new StringBuilder();
        for (Token token : tokens) {
            decode(token, token.text().indexOf('"'), (int) unit.size(), bytes);
        }
        appendUnit(0, (int) unit.size(), bytes);
        return new StringLiteral(
                new ArrayType(unit, bytes.length() / unit.size()),
                bytes.toString(),
                tokens.get(0).at());
    }

    private BasicType unitType(String prefix) {
        return switch (prefix) {
            case "L" ->
                analyzer.dialect.options().getShortWchar() ? BasicType.UNSIGNED_SHORT : analyzer.model.wideChar();
            case "u" -> BasicType.UNSIGNED_SHORT;
            case "U" -> BasicType.UNSIGNED_INT;
            default -> analyzer.model.plainChar();
        };
    }

    private void decode(Token token, int quote, int size, StringBuilder bytes) {
        String text = token.text();
        int end = text.length() - 1;
        int next = quote + 1;
        while (next < end) {
            char c = text.charAt(next);
            if (c == '\\') {
                next = escape(token, next + 1, size, bytes);
            } else if (c < 0x80 || size == 1) {
                appendUnit(c, size, bytes);
                next++;
            } else {
                int length = Math.min(c >= 0xf0 ? 4 : c >= 0xe0 ? 3 : 2, end - next);
                String sequence = text.substring(next, next + length);
                String decoded = new String(sequence.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8);
                boolean valid = ByteText.encode(decoded).equals(sequence);
                appendCodePoint(valid ? decoded.codePointAt(0) : c, size, bytes);
                next += valid ? length : 1;
            }
        }
    }

    /** Decodes the escape sequence whose backslash is before {@code start}, and returns the index after it. */
    private int escape(Token token, int start, int size, StringBuilder bytes) {
        String text = token.text();
        char c = text.charAt(start);
        boolean octal = c >= '0' && c <= '7';
        if (!octal && c != 'x' && c != 'u' && c != 'U') {
            int index = ESCAPES.indexOf(c);
            if (index < 0 && "([{%".indexOf(c) < 0) {
                analyzer.warn(Warning.UNKNOWN_ESCAPE_SEQUENCE, token.at(), "unknown escape sequence '\\" + c + "'");
            }
            appendUnit(index < 0 ? c : ESCAPED.charAt(index), size, bytes);
            return start + 1;
        }
        int radix = octal ? 8 : 16;
        int first = octal ? start : start + 1;
        int most = octal ? 3 : c == 'u' ? 4 : c == 'U' ? 8 : text.length();
        int next = first;
        long value = 0;
        while (next - first < most && Character.digit(text.charAt(next), radix) >= 0) {
            value = value * radix + Character.digit(text.charAt(next++), radix);
        }
        if (c == 'u' || c == 'U') {
            if (next - first < most || value > Character.MAX_CODE_POINT || (value >= 0xd800 && value <= 0xdfff)) {
                throw analyzer.reject(token.at(), "invalid universal character name");
            }
            appendCodePoint((int) value, size, bytes);
            return next;
        }
        if (next == first) {
            throw analyzer.reject(token.at(), "\\x used with no following hex digits");
        }
        if (value >>> (8 * size) != 0) {
            analyzer.warn(Warning.OVERFLOW, token.at(), "escape sequence out of range");
        }
        appendUnit((int) value, size, bytes);
        return next;
    }

    private static void appendCodePoint(int codePoint, int size, StringBuilder bytes) {
        if (size == 4) {
            appendUnit(codePoint, size, bytes);
        } else {
            String text = Character.toString(codePoint);
            (size == 1 ? ByteText.encode(text) : text).chars().forEach(unit -> appendUnit(unit, size, bytes));
        }
    }

    private static void appendUnit(int unit, int size, StringBuilder bytes) {
        for (int i = 0; i < size; i++) {
            bytes.append((char) (unit >>> (8 * i) & 0xff));
        }
    }
}
