package dev.weft.internal.c.lex;

import com.google.protobuf.ByteString;
import java.util.Arrays;

/** The physical lines of a text. */
public final class Lines {
    /** Longer lines are not quoted in diagnostics. */
    private static final int MAX_QUOTED_BYTES = 4096;

    private final byte[] text;
    private final int[] starts;

    public Lines(byte[] text) {
        this.text = text;
        int[] found = new int[text.length / 32 + 2];
        int count = 1;
        for (int i = ByteText.find(text, '\n', 0); i < text.length; i = ByteText.find(text, '\n', i + 1)) {
            if (count == found.length) {
                found = Arrays.copyOf(found, count * 2);
            }
            found[count++] = i + 1;
        }
        starts = Arrays.copyOf(found, count);
    }

    /** The line that holds an offset, counted from 0. It is found at once if it is {@code guess} or the next. */
    public int indexOf(int offset, int guess) {
        if (guess + 2 < starts.length && starts[guess] <= offset && offset < starts[guess + 2]) {
            return offset < starts[guess + 1] ? guess : guess + 1;
        }
        int found = Arrays.binarySearch(starts, offset);
        return found >= 0 ? found : -found - 2;
    }

    public int start(int index) {
        return starts[index];
    }

    /** The text of a line, to show in a diagnostic. */
    public ByteString quote(int index) {
        int start = starts[index];
        int end = index + 1 < starts.length ? starts[index + 1] - 1 : text.length;
        if (end > start && text[end - 1] == '\r') {
            end--;
        }
        return end - start > MAX_QUOTED_BYTES ? ByteString.EMPTY : ByteString.copyFrom(text, start, end - start);
    }
}
