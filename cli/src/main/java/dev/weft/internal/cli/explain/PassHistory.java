package dev.weft.internal.cli.explain;

import dev.weft.v1.Snapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The text of a function after each pass, in little room. Each distinct line is kept once, and a text is a list of steps
 * from one line's number to the next, so that a stretch which a pass left alone is a run of ones.
 *
 * <p>Values, blocks and registers are numbered as they appear, so one new value would change all lines after it. Each
 * such number is therefore written as its difference from the last of its kind, between two {@link #MARK}s.
 */
record PassHistory(List<String> lines, List<Pass> passes) {
    private static final char MARK = '\1';
    private static final String KINDS = "%bv";
    private static final int MOST_DIGITS = 9;

    /** A pass of a stage; without steps if it changed nothing. */
    @SuppressWarnings("ArrayRecordComponent") // only written out, never compared
    record Pass(String name, String stage, int @Nullable [] steps) {}

    /** Collects the passes in their order. */
    static final class Builder {
        private final PassHistory history = new PassHistory(new ArrayList<>(), new ArrayList<>());
        private final Map<String, Integer> numbers = new HashMap<>();
        private String previous = "";

        void add(String stage, Snapshot snapshot) {
            String text = snapshot.getText();
            history.passes.add(new Pass(snapshot.getPass(), stage, text.equals(previous) ? null : steps(text)));
            previous = text;
        }

        PassHistory build() {
            return history;
        }

        private int[] steps(String text) {
            String[] lines = relative(text.replace(MARK, '\uFFFD')).split("\n", 0);
            int[] steps = new int[lines.length];
            int last = -1;
            for (int i = 0; i < lines.length; i++) {
                int number = numbers.computeIfAbsent(lines[i], line -> {
                    history.lines.add(line);
                    return history.lines.size() - 1;
                });
                steps[i] = number - last;
                last = number;
            }
            return steps;
        }
    }

    private static String relative(String text) {
        StringBuilder out = new StringBuilder(text.length() + text.length() / 8);
        int[] last = new int[KINDS.length()];
        int copied = 0;
        for (int start = 1; start < text.length(); start++) {
            char first = text.charAt(start);
            int kind = first >= '1' && first <= '9' ? KINDS.indexOf(text.charAt(start - 1)) : -1;
            if (kind >= 0) {
                int end = start;
                while (end < text.length() && end - start < MOST_DIGITS && isDigit(text.charAt(end))) {
                    end++;
                }
                int number = Integer.parseInt(text, start, end, 10);
                out.append(text, copied, start)
                        .append(MARK)
                        .append(number - last[kind])
                        .append(MARK);
                last[kind] = number;
                copied = end;
            }
        }
        return out.append(text, copied, text.length()).toString();
    }

    private static boolean isDigit(char c) {
        return c >= '0' && c <= '9';
    }
}
