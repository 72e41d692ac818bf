package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.ByteText;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.pp.Origin.Expansion;
import dev.weft.internal.c.pp.Origin.Inclusion;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.MacroExpansion;
import dev.weft.v1.SourceLocation;
import java.util.List;

/** A preprocessing token, whose text has one char for each byte. */
record Lexeme(TokenKind kind, String text, int flags, Origin origin, int offset) {
    /** White space comes before it. */
    static final int SPACE = 1;

    static final int LINE_START = 2;

    /** It names a macro, but was met inside that macro's own expansion and is never replaced. */
    static final int PAINTED = 4;

    /** It was pasted or computed, so its text is not what stands at its offset. */
    static final int MADE = 8;

    private static final int MAX_TRACE = 32;

    boolean is(String spelling) {
        return text.equals(spelling);
    }

    boolean has(int flag) {
        return (flags & flag) != 0;
    }

    boolean isName() {
        return kind == TokenKind.IDENTIFIER;
    }

    boolean isEnd() {
        return kind == TokenKind.END;
    }

    boolean isHash() {
        return is("#") || is("%:");
    }

    boolean isPaste() {
        return is("##") || is("%:%:");
    }

    Lexeme spaced(boolean space) {
        return space == has(SPACE) ? this : new Lexeme(kind, text, flags ^ SPACE, origin, offset);
    }

    Lexeme painted() {
        return new Lexeme(kind, text, flags | PAINTED, origin, offset);
    }

    /** Another token in the place of this one. */
    Lexeme replaced(TokenKind newKind, String newText) {
        return new Lexeme(newKind, newText, (flags & SPACE) | MADE, origin, offset);
    }

    /** The token in a file that this one stands for: itself, or the name of the outermost macro. */
    Lexeme root() {
        return origin instanceof Expansion expansion ? expansion.root() : this;
    }

    Inclusion inclusion() {
        return (Inclusion) root().origin;
    }

    int line() {
        return inclusion().line(root().offset);
    }

    /** The text as a message shows it. */
    String shown() {
        return ByteText.decode(text.length() > 200 ? text.substring(0, 200) + "..." : text);
    }

    /** Sets a diagnostic's place, and its traces of includes and macros, to those of this token. */
    Diagnostic.Builder locate(Diagnostic.Builder diagnostic) {
        diagnostic.setLocation(inclusion().locate(root().offset)).clearIncludedFrom();
        Lexeme step = this;
        while (step.origin instanceof Expansion expansion && diagnostic.getExpansionsCount() < MAX_TRACE) {
            Lexeme name = expansion.macro().name();
            diagnostic.addExpansions(MacroExpansion.newBuilder()
                    .setMacro(name.shown())
                    .setLocation(name.inclusion().locate(step.offset)));
            step = expansion.call();
        }
        for (Lexeme at = inclusion().includer(); at != null; at = at.inclusion().includer()) {
            diagnostic.addIncludedFrom(
                    SourceLocation.newBuilder().setFile(at.inclusion().name()).setLine(at.line()));
        }
        return diagnostic;
    }

    /** The text of some tokens, with one space wherever there was white space between them. */
    static String spell(List<Lexeme> tokens) {
        StringBuilder text = new StringBuilder();
        for (Lexeme token : tokens) {
            text.append(token.has(SPACE) && !text.isEmpty() ? " " : "").append(token.text);
        }
        return text.toString();
    }
}
