package dev.weft.internal.cli.command;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import dev.weft.internal.cli.local.Failure;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads compile_commands.json, as CMake, Meson and Bear write it. */
final class CompilationDatabase {
    private static final Set<String> WRAPPERS = Set.of("ccache", "sccache", "distcc", "icecc");
    private static final Pattern KNOWN_TARGET =
            Pattern.compile("(x86_64|aarch64|riscv64)-(\\w+-)?linux-(?!android|gnux32).*");
    private static final Pattern ANY_TARGET =
            Pattern.compile(".*-(linux|elf|eabi|mingw|darwin|freebsd|wasi)[\\w.]*-.*");
    private static final Pattern QUOTED = Pattern.compile("'[^']*+'|\"(?:[^\"\\\\]++|\\\\.)*+\"|\\\\.");
    private static final Pattern WORD = Pattern.compile("(?:" + QUOTED + "|\\S)++");

    /** One compile: where it runs, its source file, and the words for weft-cc. */
    record Entry(Path directory, String file, List<String> arguments) {}

    private record Json(
            @Nullable String directory,
            @Nullable String file,
            @Nullable List<String> arguments,
            @Nullable String command) {
        List<String> words() {
            return arguments != null ? arguments : split(Objects.requireNonNullElse(command, ""));
        }
    }

    private CompilationDatabase() {}

    static List<Entry> read(Path file) {
        Json[] entries;
        try {
            entries = new Gson().fromJson(WeftCommand.readText(file.toString()), Json[].class);
        } catch (JsonParseException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw Failure.input(file + " is not a compilation database: "
                    + String.valueOf(cause.getMessage()).lines().findFirst().orElse(""));
        }
        if (entries == null) {
            throw Failure.input(file + " is empty");
        }
        // Joined from the pieces that clang's -MJ writes, the list ends in a comma, which reads as a last, null entry.
        int count = entries.length > 1 && entries[entries.length - 1] == null ? entries.length - 1 : entries.length;
        return IntStream.range(0, count)
                .mapToObj(i -> entry(entries[i], file, i + 1))
                .toList();
    }

    private static Entry entry(@Nullable Json json, Path database, int number) {
        String place = database + ": entry " + number;
        List<String> words = json == null ? List.of() : json.words();
        if (json == null
                || json.directory() == null
                || json.file() == null
                || words.size() < 2
                || words.stream().anyMatch(Objects::isNull)) {
            throw Failure.input(place + " needs a directory, a file, and arguments or a command");
        }
        if (json.directory().contains("\0") || words.stream().anyMatch(word -> word.contains("\0"))) {
            throw Failure.input(place + " has a null character");
        }
        int compiler = WRAPPERS.contains(programOf(words.get(0))) ? 1 : 0;
        String program = programOf(words.get(compiler));
        List<String> arguments = new ArrayList<>(impliedBy(program, place));
        if (program.contains("++") && json.file().endsWith(".c")) {
            arguments.addAll(List.of("-x", "c++"));
        }
        arguments.addAll(words.subList(compiler + 1, words.size()));
        return new Entry(database.toAbsolutePath().resolveSibling(json.directory()), json.file(), arguments);
    }

    private static String programOf(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    /** A cross compiler's name says what its options do not: the target. */
    private static List<String> impliedBy(String compiler, String place) {
        Matcher known = KNOWN_TARGET.matcher(compiler);
        if (known.matches()) {
            return List.of("--profile=" + known.group(1).replace('_', '-'));
        }
        if (ANY_TARGET.matcher(compiler).matches()) {
            throw Failure.input(place + " uses " + compiler + ", whose target is none of Weft's");
        }
        return List.of();
    }

    /** The words that a shell would make of a command. Unlike in a response file, a quoted backslash mostly stays. */
    private static List<String> split(String command) {
        List<String> words = new ArrayList<>();
        for (MatchResult word : WORD.matcher(command).results().toList()) {
            words.add(QUOTED.matcher(word.group()).replaceAll(part -> Matcher.quoteReplacement(unquote(part.group()))));
        }
        return words;
    }

    private static String unquote(String part) {
        return switch (part.charAt(0)) {
            case '\'' -> part.substring(1, part.length() - 1);
            case '"' -> part.substring(1, part.length() - 1).replaceAll("\\\\([\\\\\"$`])", "$1");
            default -> part.substring(1);
        };
    }
}
