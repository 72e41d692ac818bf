package dev.weft.internal.cli.command;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.ResponseFiles;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads compile_commands.json, as CMake, Meson and Bear write it. */
final class CompilationDatabase {
    private static final Set<String> WRAPPERS = Set.of("ccache", "sccache", "distcc", "icecc");

    /** One compile: where it runs, its source file, and the words that follow the compiler's name. */
    record Entry(Path directory, String file, List<String> arguments) {}

    private record Json(
            @Nullable String directory,
            @Nullable String file,
            @Nullable List<String> arguments,
            @Nullable String command) {}

    private CompilationDatabase() {}

    static List<Entry> read(Path file) {
        Json[] entries;
        try {
            entries = new Gson().fromJson(decode(WeftCommand.read(file.toString())), Json[].class);
        } catch (JsonParseException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw Failure.input(file + " is not a compilation database: "
                    + String.valueOf(cause.getMessage()).lines().findFirst().orElse(""));
        }
        if (entries == null) {
            throw Failure.input(file + " is empty");
        }
        return IntStream.range(0, entries.length)
                .mapToObj(i -> entry(entries[i], file, i + 1))
                .toList();
    }

    private static String decode(byte[] bytes) {
        boolean wide = bytes.length > 1 && Set.of(0xfffe, 0xfeff).contains((bytes[0] & 0xff) << 8 | (bytes[1] & 0xff));
        return new String(bytes, wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8);
    }

    private static Entry entry(@Nullable Json json, Path database, int number) {
        List<String> words = json == null
                ? List.of()
                : json.arguments() != null
                        ? json.arguments()
                        : ResponseFiles.split(Objects.requireNonNullElse(json.command(), ""));
        if (json == null
                || json.directory() == null
                || json.file() == null
                || words.size() < 2
                || words.stream().anyMatch(Objects::isNull)) {
            throw Failure.input(
                    database + ": entry " + number + " needs a directory, a file, and arguments or a command");
        }
        int compiler = WRAPPERS.contains(words.get(0).replaceFirst(".*/", "")) ? 1 : 0;
        return new Entry(
                database.toAbsolutePath().resolveSibling(json.directory()),
                json.file(),
                words.subList(compiler + 1, words.size()));
    }
}
