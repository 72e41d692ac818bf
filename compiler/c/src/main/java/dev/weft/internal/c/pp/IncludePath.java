package dev.weft.internal.c.pp;

import dev.weft.internal.c.lex.ByteText;
import dev.weft.v1.PreprocessorOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds headers in the folders of the command line, in gcc's order, and reads each at most once. */
final class IncludePath {
    /**
     * A file that can be read.
     *
     * @param nextDirectory where an {@code #include_next} in it goes on searching, or -1 if it is like {@code #include}
     */
    record Found(String path, LexedFile file, boolean system, int nextDirectory) {}

    /** The operand of an {@code #include}. */
    record Name(String text, boolean angled) {
        /** Reads a name from the start of some tokens, whose macros are expanded. Null if there is none. */
        static @Nullable Name of(List<Lexeme> tokens) {
            String text = ByteText.decode(Lexeme.spell(tokens));
            boolean angled = text.startsWith("<");
            int end = angled || text.startsWith("\"") ? text.indexOf(angled ? '>' : '"', 1) : -1;
            return end <= 1 ? null : new Name(text.substring(1, end), angled);
        }
    }

    private record Directory(String prefix, boolean system) {}

    private final SourceFiles files;
    private final HeaderCache cache;
    private final LexedFile.Syntax syntax;
    private final Reporter reporter;
    private final List<Directory> directories = new ArrayList<>();
    private final Map<String, Optional<LexedFile>> lookedFor = new HashMap<>();
    private final int firstAngled;

    IncludePath(
            PreprocessorOptions options,
            SourceFiles files,
            HeaderCache cache,
            LexedFile.Syntax syntax,
            Reporter reporter) {
        this.files = files;
        this.cache = cache;
        this.syntax = syntax;
        this.reporter = reporter;
        List<String> system = new ArrayList<>(options.getSystemDirectoriesList());
        if (!options.getNoStandardIncludes()) {
            system.add(BuiltInHeaders.DIRECTORY);
        }
        system.addAll(options.getStandardDirectoriesList());
        add(options.getQuoteDirectoriesList(), false, system);
        firstAngled = directories.size();
        add(options.getIncludeDirectoriesList(), false, system);
        add(system, true, List.of());
    }

    /** Looks for a header that {@code includer} names. */
    @Nullable
    Found find(Name name, Found includer, boolean next, @Nullable Lexeme at) {
        if (name.text.startsWith("/")) {
            LexedFile file = read(name.text, at);
            return file == null ? null : new Found(name.text, file, false, -1);
        }
        int first = name.angled ? firstAngled : 0;
        if (next && includer.nextDirectory >= 0) {
            first = includer.nextDirectory;
        } else if (!name.angled) {
            String path = includer.path.substring(0, includer.path.lastIndexOf('/') + 1) + name.text;
            LexedFile file = read(path, at);
            if (file != null) {
                return new Found(path, file, includer.system, 0);
            }
        }
        for (int i = first; i < directories.size(); i++) {
            String path = directories.get(i).prefix + name.text;
            LexedFile file = read(path, at);
            if (file != null) {
                return new Found(path, file, directories.get(i).system, i + 1);
            }
        }
        return null;
    }

    /** A name that is the same for all paths of one file. */
    String identity(String path) {
        return isBuiltIn(path) ? path : files.identity(path);
    }

    static boolean isBuiltIn(String path) {
        return path.startsWith(BuiltInHeaders.DIRECTORY + "/");
    }

    /** Refuses a file that is too large or in a wide encoding. */
    void check(String path, byte[] content, @Nullable Lexeme at) {
        if (content.length > Limits.FILE_BYTES) {
            throw reporter.fatal(at, path + " is larger than the limit of " + (Limits.FILE_BYTES >> 20) + " MiB");
        }
        if (LexedFile.isWide(content)) {
            throw reporter.fatal(at, path + " is encoded in UTF-16 or UTF-32; save it as UTF-8");
        }
    }

    /** Adds folders, but for repeats and those that are also {@code excluded}. */
    private void add(List<String> names, boolean system, List<String> excluded) {
        Set<String> seen = new HashSet<>();
        excluded.forEach(name -> seen.add(prefix(name)));
        for (String name : names) {
            if (seen.add(prefix(name))) {
                directories.add(new Directory(prefix(name), system));
            }
        }
    }

    private static String prefix(String directory) {
        return directory.isEmpty() || directory.endsWith("/") ? directory : directory + "/";
    }

    private @Nullable LexedFile read(String path, @Nullable Lexeme at) {
        if (isBuiltIn(path)) {
            return BuiltInHeaders.find(path);
        }
        return lookedFor.computeIfAbsent(path, unused -> load(path, at)).orElse(null);
    }

    private Optional<LexedFile> load(String path, @Nullable Lexeme at) {
        try {
            byte[] content = path.indexOf(0) >= 0 ? null : files.read(path);
            if (content == null) {
                return Optional.empty();
            }
            check(path, content, at);
            return Optional.of(cache.lex(path, content, syntax));
        } catch (IOException e) {
            throw reporter.fatal(at, "cannot read " + path + ": " + e.getMessage());
        }
    }
}
