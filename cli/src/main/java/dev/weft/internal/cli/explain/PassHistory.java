package dev.weft.internal.cli.explain;

import dev.weft.v1.Snapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The text of a function after each pass, in little room. Each distinct line is kept once, and a text is a list of steps
 * from one line's number to the next, so that a stretch which a pass left alone is a run of ones.
 *
 * <p>Values, blocks and registers are numbered as they appear, so one new value would change all lines after it. Each
 * such number is therefore written as its difference from the last of its kind, between two {@link #MARK}s.
 */
record PassHistory(List<String> lines, List<Pass> passes) {
    /** Not in any IR, and one byte in JSON. */
    private static final char MARK = '\177';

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
            char[] characters = text.replace(MARK, '\uFFFD').toCharArray();
            IntStream.Builder steps = IntStream.builder();
            RelativeNumbers relative = new RelativeNumbers(characters);
            int last = -1;
            while (relative.hasLine()) {
                int number = numbers.computeIfAbsent(relative.nextLine(), line -> {
                    history.lines.add(line);
                    return history.lines.size() - 1;
                });
                steps.add(number - last);
                last = number;
            }
            return steps.build().toArray();
        }
    }

    /** Reads a text line by line, with each number of a value, a block or a register as a difference. */
    private static final class RelativeNumbers {
        private final char[] text;
        private final StringBuilder line = new StringBuilder();

        /** By the letter before the number. */
        private final int[] last = new int['v' + 1];

        private int at;

        RelativeNumbers(char[] text) {
            this.text = text;
        }

        boolean hasLine() {
            return at < text.length;
        }

        String nextLine() {
            line.setLength(0);
            int copied = at;
            while (at < text.length && text[at] != '\n') {
                char kind = text[at++];
                if ((kind == '%' || kind == 'b' || kind == 'v') && isDigitAhead() && text[at] != '0') {
                    line.append(text, copied, at - copied);
                    int number = number();
                    line.append(MARK).append(number - last[kind]).append(MARK);
                    last[kind] = number;
                    copied = at;
                }
            }
            return line.append(text, copied, at++ - copied).toString();
        }

        private int number() {
            int number = 0;
            for (int digits = 0; digits < MOST_DIGITS && isDigitAhead(); digits++) {
                number = 10 * number + text[at++] - '0';
            }
            return number;
        }

        private boolean isDigitAhead() {
            return at < text.length && text[at] >= '0' && text[at] <= '9';
        }
    }
}
