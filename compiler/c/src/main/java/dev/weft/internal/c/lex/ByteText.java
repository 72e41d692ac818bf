package dev.weft.internal.c.lex;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;

/** Conversions for <i>byte text</i>: strings that hold one char for each byte of a source file. */
public final class ByteText {
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long ONES = 0x0101010101010101L;

    private ByteText() {}

    /** The first place of an ASCII character at or after {@code from}, or the text's length. Tests eight at a time. */
    public static int find(byte[] text, char wanted, int from) {
        int i = from;
        for (; i <= text.length - Long.BYTES; i += Long.BYTES) {
            long word = (long) WORDS.get(text, i) ^ (wanted * ONES);
            long zeros = (word - ONES) & ~word & (ONES << 7);
            if (zeros != 0) {
                return i + Long.numberOfTrailingZeros(zeros) / Byte.SIZE;
            }
        }
        while (i < text.length && text[i] != wanted) {
            i++;
        }
        return Math.min(i, text.length);
    }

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
