package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.Lexer;
import dev.weft.internal.c.lex.Lines;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.pp.Origin.Inclusion;
import java.util.Arrays;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** All the tokens of one file, in parallel arrays. It never changes, so that runs and threads can share it. */
final class LexedFile {
    /** The options that decide how bytes become tokens. */
    record Syntax(Lexer.Dialect dialect, boolean trigraphs, boolean comments) {}

    private static final TokenKind[] KINDS = TokenKind.values();
    private static final Set<String> INCLUDES = Set.of("include", "include_next", "import");
    private static final int KIND_SHIFT = 3;
    private static final int DIRECTIVE = 4;

    private final byte[] content;
    private final Lines lines;
    private final int openComment;
    private final @Nullable String guard;

    /** For each token its kind, above the flags of {@link Lexeme} and {@link #DIRECTIVE}. */
    private byte[] traits;

    private String[] texts;
    private int[] offsets;
    private int count;

    LexedFile(byte[] content, Syntax syntax) {
        this.content = content;
        byte[] saved = JoinedText.normalize(content);
        lines = new Lines(saved);
        JoinedText joined = new JoinedText(saved, syntax.trigraphs());
        traits = new byte[content.length / 12 + 4];
        texts = new String[traits.length];
        offsets = new int[traits.length];
        Lexer lexer = new Lexer(joined.text(), syntax.dialect());
        TokenKind kind;
        boolean inDirective = false;
        do {
            if (syntax.comments()) {
                lexer.keepComments(!inDirective);
            }
            boolean afterInclude = count >= 2 && isDirective(count - 2) && INCLUDES.contains(texts[count - 1]);
            kind = afterInclude ? lexer.nextHeaderName() : lexer.next();
            add(kind, lexer, joined.savedOffset(lexer.start()));
            inDirective = startsLine(count - 1) ? isDirective(count - 1) : inDirective;
        } while (kind != TokenKind.END);
        openComment = lexer.openComment() < 0 ? -1 : savedOffset(saved, syntax, lexer.openComment());
        guard = findGuard();
    }

    /** Whether the bytes are UTF-16 or UTF-32: they have its byte-order mark, or a zero in every other place. */
    static boolean isWide(byte[] content) {
        if (content.length < 2) {
            return false;
        }
        int mark = (content[0] & 0xff) << 8 | (content[1] & 0xff);
        return mark == 0xfffe
                || mark == 0xfeff
                || (content.length >= 4
                        && ((content[0] == 0 && content[2] == 0 && content[3] != 0)
                                || (content[0] != 0 && content[1] == 0 && content[3] == 0)));
    }

    boolean hasContent(byte[] bytes) {
        return Arrays.equals(content, bytes);
    }

    /** Roughly the memory that it holds. */
    long footprint() {
        return 2L * content.length + 16L * traits.length + 256;
    }

    Lines lines() {
        return lines;
    }

    /** The offset of a comment that is not closed, or -1. */
    int openComment() {
        return openComment;
    }

    /** The macro whose definition makes the whole file a skipped group, if there is one. */
    @Nullable
    String guard() {
        return guard;
    }

    /** The index of the {@link TokenKind#END} token. */
    int end() {
        return count - 1;
    }

    String text(int index) {
        return texts[index];
    }

    boolean isDirective(int index) {
        return (traits[index] & DIRECTIVE) != 0;
    }

    boolean startsLine(int index) {
        return (traits[index] & Lexeme.LINE_START) != 0;
    }

    Lexeme token(int index, Inclusion origin) {
        int flags = traits[index] & (Lexeme.SPACE | Lexeme.LINE_START);
        return new Lexeme(KINDS[traits[index] >> KIND_SHIFT], texts[index], flags, origin, offsets[index]);
    }

    /** The first token of the line after the one that holds a token. */
    int nextLine(int index) {
        int next = index + 1;
        while (!startsLine(next)) {
            next++;
        }
        return next;
    }

    /** The {@code #} of the directive that ends the conditional group around a token; or the end of the file. */
    int groupEnd(int from) {
        int depth = 0;
        for (int i = from; i < end(); i++) {
            if (!isDirective(i) || startsLine(i + 1)) {
                continue;
            }
            switch (texts[i + 1]) {
                case "if", "ifdef", "ifndef" -> depth++;
                case "else", "elif", "elifdef", "elifndef", "endif" -> {
                    if (depth == 0) {
                        return i;
                    }
                    depth -= texts[i + 1].equals("endif") ? 1 : 0;
                }
                default -> {}
            }
        }
        return end();
    }

    private static int savedOffset(byte[] saved, Syntax syntax, int offset) {
        return new JoinedText(saved, syntax.trigraphs()).savedOffset(offset);
    }

    private void add(TokenKind kind, Lexer lexer, int offset) {
        if (count == traits.length) {
            traits = Arrays.copyOf(traits, count * 2);
            texts = Arrays.copyOf(texts, count * 2);
            offsets = Arrays.copyOf(offsets, count * 2);
        }
        String text = lexer.spelling();
        int flags = lexer.followsSpace() ? Lexeme.SPACE : 0;
        boolean afterComment = count > 0 && KINDS[traits[count - 1] >> KIND_SHIFT] == TokenKind.COMMENT;
        if (lexer.startsLine() || (afterComment && startsLine(count - 1))) {
            flags |= text.equals("#") || text.equals("%:") ? Lexeme.LINE_START | DIRECTIVE : Lexeme.LINE_START;
        }
        traits[count] = (byte) (kind.ordinal() << KIND_SHIFT | flags);
        texts[count] = text;
        offsets[count++] = offset;
    }

    private @Nullable String findGuard() {
        if (!isDirective(0) || nextLine(0) != 3 || !texts[1].equals("ifndef")) {
            return null;
        }
        int close = groupEnd(3);
        return close < end() && texts[close + 1].equals("endif") && nextLine(close) == end() ? texts[2] : null;
    }
}
