package dev.weft.internal.backend.machine;

import dev.weft.internal.ir.UnsupportedException;
import java.nio.charset.StandardCharsets;

/** Turns the user's names into assembly text, in which each character stands for one byte. */
public final class Names {
    private Names() {}

    /** A symbol's name, quoted unless it is a plain identifier. */
    public static String quote(String name) {
        boolean plain = !name.isEmpty() && !name.equals(".") && !isDigit(name.charAt(0));
        for (int i = 0; plain && i < name.length(); i++) {
            char c = name.charAt(i);
            plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || isDigit(c) || c == '_' || c == '.';
        }
        if (plain) {
            return name;
        }
        if (name.isEmpty() || name.chars().anyMatch(c -> c < ' ' || c == '"' || c == '\\')) {
            throw new UnsupportedException("the assembler cannot take the name '" + name.replaceAll("\\p{Cntrl}", "?")
                    + "', which is empty or has a quote, a backslash or a control character in it");
        }
        return '"' + new String(name.getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1) + '"';
    }

    /** A symbol's text with an offset added. */
    public static String plus(String symbol, long offset) {
        return offset == 0 ? symbol : symbol + (offset > 0 ? "+" : "") + offset;
    }

    private static boolean isDigit(char c) {
        return c >= '0' && c <= '9';
    }
}
