package dev.weft.internal.c.lex;

import java.nio.charset.StandardCharsets;

/** Conversions for <i>byte text</i>: strings that hold one char for each byte of a source file. */
public final class ByteText {
    private ByteText() {}

    /** The UTF-8 form of a string, as byte text. */
    public static String encode(String unicode) {
        return new String(unicode.getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1);
    }

    /** Reads byte text as UTF-8 if it is that, and as Latin-1 otherwise. */
    public static String decode(String bytes) {
        String decoded = new String(bytes.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8);
        return decoded.indexOf(0xfffd) >= 0 ? bytes : decoded;
    }

    /** A string literal, in byte text, that stands for a file's name. */
    public static String quote(String name) {
        StringBuilder literal = new StringBuilder("\"");
        String bytes = encode(name);
        for (int i = 0; i < bytes.length(); i++) {
            char c = bytes.charAt(i);
            if (c < ' ') {
                literal.append("\\0").append(c >> 3).append(c & 7);
            } else {
                literal.append(c == '"' || c == '\\' ? "\\" : "").append(c);
            }
        }
        return literal.append('"').toString();
    }

    /** The file's name that a string literal stands for. */
    public static String unquote(String literal) {
        StringBuilder bytes = new StringBuilder();
        int end = literal.length() - 1;
        int i = literal.indexOf('"') + 1;
        while (i < end) {
            char c = literal.charAt(i++);
            if (c == '\\') {
                int first = i;
                int value = 0;
                while (i < first + 3 && Character.digit(literal.charAt(i), 8) >= 0) {
                    value = value * 8 + literal.charAt(i++) - '0';
                }
                c = i > first ? (char) (value & 0xff) : literal.charAt(i++);
            }
            bytes.append(c);
        }
        return decode(bytes.toString());
    }
}
