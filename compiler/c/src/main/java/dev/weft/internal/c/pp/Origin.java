package dev.weft.internal.c.pp;

import dev.weft.v1.SourceLocation;
import org.jspecify.annotations.Nullable;

/** Where a token comes from: straight from a file, or from the body of a macro. */
sealed interface Origin {
    /**
     * One expansion of a macro. The offsets of its tokens are in the file that defines the macro.
     *
     * @param call the macro's name where it was used
     * @param root the token in a file at which the outermost expansion began
     */
    record Expansion(Macro macro, Lexeme call, Lexeme root) implements Origin {}

    /** A stretch of one reading of a file, in which its name and the numbering of its lines stay the same. */
    final class Inclusion implements Origin {
        private final LexedFile file;
        private final String name;
        private final int firstLine;
        private final boolean system;
        private final @Nullable Lexeme includer;
        private int lastIndex;

        /** Numbers the file's first line {@code firstLine}; {@code includer} is a token of the {@code #include}. */
        Inclusion(LexedFile file, String name, int firstLine, boolean system, @Nullable Lexeme includer) {
            this.file = file;
            this.name = name;
            this.firstLine = firstLine;
            this.system = system;
            this.includer = includer;
        }

        /** The stretch that starts after the line of {@code offset}, with line number {@code nextLine}. */
        Inclusion renumbered(int offset, int nextLine, String newName, boolean nowSystem) {
            return new Inclusion(file, newName, nextLine - index(offset) - 1, nowSystem, includer);
        }

        String name() {
            return name;
        }

        boolean isSystem() {
            return system;
        }

        @Nullable
        Lexeme includer() {
            return includer;
        }

        int line(int offset) {
            return firstLine + index(offset);
        }

        int column(int offset) {
            return offset - file.lines().start(index(offset)) + 1;
        }

        SourceLocation locate(int offset) {
            return SourceLocation.newBuilder()
                    .setFile(name)
                    .setLine(line(offset))
                    .setColumn(column(offset))
                    .setLineText(file.lines().quote(index(offset)))
                    .build();
        }

        private int index(int offset) {
            lastIndex = file.lines().indexOf(offset, lastIndex);
            return lastIndex;
        }
    }
}
