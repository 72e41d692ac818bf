package dev.weft.internal.c.pp;

import com.google.protobuf.ByteString;
import dev.weft.internal.c.lex.ByteText;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.pp.Origin.Inclusion;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Writes tokens as text that gives the same tokens when it is read, on the lines that they came from. */
final class TextWriter {
    /** A longer gap is bridged by a line marker. */
    private static final int MAX_BLANK_LINES = 8;

    /** The pairs of characters that a space must part, if they end one punctuator and start the next token. */
    private static final String JOINING =
            "++ -- -> << >> <= >= == != && || *= /= %= += -= &= ^= |= ## <: :> <% %> %: " + ":% // /* ..";

    private final OutputFormat format;
    private final Reporter reporter;
    private final SourceMap map = new SourceMap();
    private byte[] text = new byte[1 << 14];
    private int length;
    private int lineOffset;
    private @Nullable Inclusion inclusion;
    private int line;
    private @Nullable Lexeme previous;
    private boolean muted;

    TextWriter(OutputFormat format, Reporter reporter) {
        this.format = format;
        this.reporter = reporter;
    }

    /** While it is muted, tokens are dropped. */
    void setMuted(boolean value) {
        muted = value;
    }

    boolean showsDefinitions() {
        return format.macros() == OutputFormat.Macros.WITH_TEXT;
    }

    SourceMap map() {
        return map;
    }

    /** Writes a token; {@code lineStart} is the first token of its source line if it is the first to be written. */
    void token(Lexeme token, @Nullable Lexeme lineStart) {
        if (muted || format.macros() == OutputFormat.Macros.ONLY) {
            return;
        }
        Lexeme place = format.keepColumns() ? token.root() : lineStart;
        if (place == null && previous == null) {
            place = token.root();
        }
        if (place != null) {
            moveTo(place, previous == null || lineStart != null);
        }
        Lexeme before = previous;
        if (before != null && text[length - 1] != ' ' && (token.has(Lexeme.SPACE) || wouldJoin(before, token))) {
            append(" ");
        }
        map.add(length, token);
        append(token.text());
        previous = token;
        if (token.kind() == TokenKind.COMMENT) {
            line += (int) token.text().chars().filter(c -> c == '\n').count();
            if (token.text().startsWith("//")) {
                newline();
            }
        }
    }

    /** Writes a line of its own, such as a pragma. */
    void directive(Lexeme at, String content) {
        if (!muted && format.macros() != OutputFormat.Macros.ONLY) {
            endLine();
            moveToLine(at.inclusion(), at.line(), true);
            map.add(length, at);
            line(content);
        }
    }

    void line(String content) {
        append(content);
        newline();
    }

    void enter(Inclusion header) {
        Lexeme includer = header.includer();
        endLine();
        if (includer != null) {
            moveToLine(includer.inclusion(), includer.line(), true);
        }
        marker(header, 1, " 1");
    }

    void resume(Inclusion includer, int nextLine) {
        marker(includer, nextLine, " 2");
    }

    void jump(Inclusion target, int nextLine) {
        marker(target, nextLine, "");
    }

    ByteString finish() {
        endLine();
        return ByteString.copyFrom(text, 0, length);
    }

    private void moveTo(Lexeme place, boolean exactly) {
        Inclusion from = place.inclusion();
        int wanted = from.line(place.offset());
        moveToLine(from, wanted, exactly);
        int padding = from.column(place.offset()) - 1 - (length - lineOffset);
        if (padding > 0 && wanted == line) {
            reserve(padding);
            Arrays.fill(text, length, length + padding, (byte) ' ');
            length += padding;
        }
    }

    /** Goes to a line. Unless {@code exactly}, it does not go back, as the body of a macro would after an argument. */
    private void moveToLine(Inclusion target, int wanted, boolean exactly) {
        long gap = (long) wanted - line;
        if (target == inclusion && (gap == 0 || (gap < 0 && !exactly))) {
            return;
        }
        if (target == inclusion && gap > 0 && gap <= MAX_BLANK_LINES && format.lineMarkers()) {
            while (line < wanted) {
                newline();
            }
        } else {
            marker(target, wanted, "");
        }
    }

    private void marker(Inclusion target, int nextLine, String flag) {
        endLine();
        if (format.lineMarkers() && format.macros() != OutputFormat.Macros.ONLY) {
            line("# " + Integer.toUnsignedString(nextLine) + " " + ByteText.quote(target.name()) + flag
                    + (target.isSystem() ? " 3" : ""));
        }
        inclusion = target;
        line = nextLine;
    }

    private static boolean wouldJoin(Lexeme left, Lexeme right) {
        String before = left.text();
        boolean asWritten = !left.has(Lexeme.MADE) && !right.has(Lexeme.MADE);
        if (asWritten && left.origin() == right.origin() && left.offset() + before.length() == right.offset()) {
            return false;
        }
        char last = before.charAt(before.length() - 1);
        char first = right.text().charAt(0);
        boolean word = right.kind() != TokenKind.PUNCTUATOR;
        return switch (left.kind()) {
            case IDENTIFIER -> word;
            case NUMBER -> word || first == '.' || ((first == '+' || first == '-') && "eEpP".indexOf(last) >= 0);
            case PUNCTUATOR ->
                (word && right.kind() != TokenKind.COMMENT)
                        ? last == '.' && right.kind() == TokenKind.NUMBER
                        : joins(last, first);
            case OTHER -> last == '\\' && right.isName();
            default -> false;
        };
    }

    private static boolean joins(char last, char first) {
        for (int i = 0; i < JOINING.length(); i += 3) {
            if (JOINING.charAt(i) == last && JOINING.charAt(i + 1) == first) {
                return true;
            }
        }
        return false;
    }

    private void endLine() {
        if (length > lineOffset) {
            newline();
        }
    }

    private void newline() {
        append("\n");
        lineOffset = length;
        line++;
        previous = null;
    }

    private void append(String bytes) {
        reserve(bytes.length());
        for (int i = 0; i < bytes.length(); i++) {
            text[length++] = (byte) bytes.charAt(i);
        }
    }

    private void reserve(int more) {
        if (more > text.length - length) {
            if (more > Limits.OUTPUT_BYTES - length) {
                length = 0;
                lineOffset = 0;
                throw reporter.fatal(
                        previous, "the preprocessed text exceeds the limit of " + (Limits.OUTPUT_BYTES >> 20) + " MiB");
            }
            text = Arrays.copyOf(text, Math.min(Limits.OUTPUT_BYTES, 2 * (length + more)));
        }
    }
}
