package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.ByteText;
import java.util.Arrays;

/** A file after the first two phases of translation: trigraphs are replaced, and continued lines are joined. */
final class JoinedText {
    private static final String TRIGRAPH_ENDS = "=(/)'<!>-";
    private static final String TRIGRAPH_MEANINGS = "#[\\]^{|}~";

    private final byte[] text;

    /** Pairs of an offset in the joined text and the number of bytes that were removed before it. */
    private int[] cuts = new int[16];

    private int cutCount;
    private int nextCut;

    JoinedText(byte[] saved, boolean trigraphs) {
        byte[] joined = new byte[saved.length];
        int length = 0;
        int backslash = -1;
        int question = trigraphs ? -1 : saved.length;
        int i = 0;
        while (i < saved.length) {
            int run = i;
            backslash = backslash < i ? ByteText.find(saved, '\\', i) : backslash;
            question = question < i ? ByteText.find(saved, '?', i) : question;
            i = Math.min(backslash, question);
            System.arraycopy(saved, run, joined, length, i - run);
            length += i - run;
            if (i == saved.length) {
                break;
            }
            boolean two = saved[i] == '?' && i + 2 < saved.length && saved[i + 1] == '?';
            int trigraph = two ? TRIGRAPH_ENDS.indexOf(saved[i + 2]) : -1;
            byte c = trigraph < 0 ? saved[i] : (byte) TRIGRAPH_MEANINGS.charAt(trigraph);
            i += trigraph < 0 ? 1 : 3;
            int nextLine = c == '\\' ? afterLineEnd(saved, i) : -1;
            if (nextLine >= 0) {
                i = nextLine;
            } else {
                joined[length++] = c;
            }
            if (nextLine >= 0 || trigraph >= 0) {
                cut(length, i - length);
            }
        }
        text = length == saved.length ? saved : Arrays.copyOf(joined, length);
    }

    /** Drops a byte-order mark, and makes a carriage return that ends a line by itself a line feed. */
    static byte[] normalize(byte[] content) {
        boolean marked = content.length >= 3
                && content[0] == (byte) 0xef
                && content[1] == (byte) 0xbb
                && content[2] == (byte) 0xbf;
        byte[] saved = marked ? Arrays.copyOfRange(content, 3, content.length) : content;
        for (int i = ByteText.find(saved, '\r', 0); i < saved.length; i = ByteText.find(saved, '\r', i + 1)) {
            if (i + 1 == saved.length || saved[i + 1] != '\n') {
                saved = saved == content ? content.clone() : saved;
                saved[i] = '\n';
            }
        }
        return saved;
    }

    byte[] text() {
        return text;
    }

    /** The offset in the file of an offset in the joined text. Offsets must be asked for in ascending order. */
    int savedOffset(int offset) {
        while (nextCut < cutCount && cuts[nextCut] <= offset) {
            nextCut += 2;
        }
        return nextCut == 0 ? offset : offset + cuts[nextCut - 1];
    }

    private static int afterLineEnd(byte[] saved, int from) {
        int i = from;
        while (i < saved.length && (saved[i] == ' ' || saved[i] == '\t' || saved[i] == '\r')) {
            i++;
        }
        return i < saved.length && saved[i] == '\n' ? i + 1 : -1;
    }

    private void cut(int offset, int removed) {
        if (cutCount == cuts.length) {
            cuts = Arrays.copyOf(cuts, cutCount * 2);
        }
        cuts[cutCount++] = offset;
        cuts[cutCount++] = removed;
    }
}
