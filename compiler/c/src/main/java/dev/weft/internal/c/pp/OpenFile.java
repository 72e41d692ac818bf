package dev.weft.internal.c.pp;

import dev.weft.internal.c.pp.Origin.Inclusion;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A file that is being read: the place in it, and its open conditionals. */
final class OpenFile {
    /**
     * An {@code #if} whose {@code #endif} has not come.
     *
     * @param taken whether one of its groups has been chosen
     */
    record Conditional(Lexeme directive, boolean taken, boolean inElse) {}

    private final IncludePath.Found source;
    private final LexedFile file;
    private final Deque<Conditional> conditionals = new ArrayDeque<>();
    private Inclusion inclusion;
    private int position;

    OpenFile(IncludePath.Found source, @Nullable Lexeme includer) {
        this.source = source;
        this.file = source.file();
        boolean system =
                source.system() || (includer != null && includer.inclusion().isSystem());
        this.inclusion = new Inclusion(file, source.path(), 1, system, includer);
    }

    IncludePath.Found source() {
        return source;
    }

    Inclusion inclusion() {
        return inclusion;
    }

    Deque<Conditional> conditionals() {
        return conditionals;
    }

    boolean isAtDirective() {
        return file.isDirective(position);
    }

    boolean isAt(String spelling) {
        return file.text(position).equals(spelling);
    }

    /** The next token; at the end, the end token again and again. */
    Lexeme next() {
        return file.token(position < file.end() ? position++ : position, inclusion);
    }

    /** The tokens from here to the end of the line. */
    List<Lexeme> restOfLine() {
        List<Lexeme> line = new ArrayList<>();
        while (!file.startsLine(position)) {
            line.add(next());
        }
        return line;
    }

    void skipGroup() {
        position = file.groupEnd(position);
    }

    /** Gives the line after that of {@code last} a number, and the file a name. */
    void renumber(Lexeme last, int nextLine, String name, boolean system) {
        inclusion = inclusion.renumbered(last.root().offset(), nextLine, name, system);
    }
}
