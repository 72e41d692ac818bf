package dev.weft.internal.profile;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.IntStream;

/** Suggests the valid name that a user probably meant, and quotes what they wrote. */
final class Spelling {
    private static final int LONGEST_QUOTE = 60;

    private Spelling() {}

    /** "unknown field 'latncy'; the nearest is 'latency'". */
    static String unknown(String kind, String name, Collection<String> valid) {
        String written = clip(name).toLowerCase(Locale.ROOT);
        String suggestion = valid.stream()
                .sorted()
                .min(Comparator.comparingInt(
                        candidate -> candidate.startsWith(written + "-") ? 1 : distance(written, candidate)))
                .map(nearest -> "; did you mean '" + nearest + "'?")
                .orElse("");
        return "unknown " + kind + " " + quote(name) + suggestion;
    }

    /** The text in quotes: short, and with nothing in it that a terminal would obey. */
    static String quote(String text) {
        return "'" + printable(clip(text)) + "'";
    }

    static String printable(String text) {
        return text.replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?");
    }

    private static String clip(String text) {
        return text.length() <= LONGEST_QUOTE ? text : text.substring(0, LONGEST_QUOTE) + "...";
    }

    /** Levenshtein's edit distance, a row at a time. */
    private static int distance(String from, String to) {
        int[] row = IntStream.rangeClosed(0, to.length()).toArray();
        for (int i = 1; i <= from.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= to.length(); j++) {
                int replaced = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[to.length()];
    }
}
