package dev.weft.internal.cli.options;

import java.util.List;

/** A part of the command line, kept in its order for the programs that Weft runs: the linker depends on it. */
public sealed interface Argument {
    /** An option, with its value if that is a word of its own. */
    record Option(Audience audience, List<String> words) implements Argument {}

    /** A file to compile or link, with the name given to {@code -x} for it, or else "none". */
    record Input(String path, Language language, String declaredLanguage) implements Argument {
        /** The name without its folders and its suffix, from which outputs are named. */
        public String stem() {
            return withoutSuffix(path.substring(path.lastIndexOf('/') + 1));
        }

        /** The words that name this input, and no other's language, to gcc. */
        public List<String> words() {
            return declaredLanguage.equals("none")
                    ? List.of(path)
                    : List.of("-x", declaredLanguage, path, "-x", "none");
        }
    }

    /** Which runs of the system compiler an option is handed on to. */
    enum Audience {
        /** None: it is Weft's own. */
        WEFT,
        /** Only one that takes over the whole command: it says what to make, or where. */
        WHOLE_COMMAND,
        /** Those that read a file of the user's: the fallback, or for an assembly source. */
        SOURCES,
        /** The link too. */
        LINKER,
        /** The assembler of Weft's output too. */
        ASSEMBLER
    }

    static String withoutSuffix(String path) {
        int dot = path.lastIndexOf('.');
        return dot > path.lastIndexOf('/') + 1 ? path.substring(0, dot) : path;
    }
}
