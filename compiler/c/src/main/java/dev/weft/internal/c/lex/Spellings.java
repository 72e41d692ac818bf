package dev.weft.internal.c.lex;

import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** Interns identifiers straight from the bytes of a file, so that a name seen before costs no allocation. */
final class Spellings {
    private static final int MAX_PROBES = 16;

    private @Nullable String[] names;

    private int count;

    Spellings(int textLength) {
        names = new String[Integer.highestOneBit(Math.min(Math.max(textLength / 16, 8), 1 << 15))];
    }

    /** The name in {@code text[start, end)}, whose {@link String#hashCode} is {@code hash}. */
    String intern(byte[] text, int start, int end, int hash) {
        int slot = slot(hash);
        for (int probe = 0; probe < MAX_PROBES; probe++) {
            String name = names[slot];
            if (name == null) {
                name = spell(text, start, end).intern();
                names[slot] = name;
                if (++count * 2 > names.length) {
                    grow();
                }
                return name;
            }
            if (name.hashCode() == hash && matches(name, text, start, end)) {
                return name;
            }
            slot = (slot + 1) & (names.length - 1);
        }
        return spell(text, start, end).intern();
    }

    static String spell(byte[] text, int start, int end) {
        return new String(text, start, end - start, StandardCharsets.ISO_8859_1);
    }

    private int slot(int hash) {
        return (hash * 0x9e3779b1) >>> (Integer.numberOfLeadingZeros(names.length) + 1);
    }

    private static boolean matches(String name, byte[] text, int start, int end) {
        if (name.length() != end - start) {
            return false;
        }
        for (int i = start; i < end; i++) {
            if (name.charAt(i - start) != (text[i] & 0xff)) {
                return false;
            }
        }
        return true;
    }

    private void grow() {
        @Nullable String[] old = names;
        names = new String[old.length * 2];
        for (String name : old) {
            if (name != null) {
                int slot = slot(name.hashCode());
                while (names[slot] != null) {
                    slot = (slot + 1) & (names.length - 1);
                }
                names[slot] = name;
            }
        }
    }
}
