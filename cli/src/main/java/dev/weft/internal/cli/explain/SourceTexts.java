package dev.weft.internal.cli.explain;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The lines of source under the names and numbers that positions use. {@code #line} directives are followed, so an
 * amalgamation shows as the files that it was made of.
 *
 * <p>Only the file and those that the preprocessor marks as included are opened, not those that {@code #line} names. Where
 * there is no file, the preprocessed text stands in.
 */
final class SourceTexts {
    private static final Pattern MARKER =
            Pattern.compile("\\s*#\\s*(?:line\\s+)?(\\d{1,9})(?:\\s+\"((?:[^\"\\\\]++|\\\\.)*+)\"( 1\\b)?.*)?\\s*");

    private final Map<String, Map<Integer, String>> files = new HashMap<>();
    private final Set<String> opened = new HashSet<>();

    /** Adds a file and the headers that it included. One that was preprocessed already is its own source. */
    void add(String name, String preprocessed, boolean fromPreprocessor) {
        Set<String> read = distribute(name, preprocessed, false);
        read.add(name);
        for (String file : read) {
            if (fromPreprocessor && opened.add(file)) {
                distribute(file, contentOf(file), true);
            }
        }
    }

    /** The lines of a file, by number. */
    Map<Integer, String> linesOf(String file) {
        return files.getOrDefault(file, Map.of());
    }

    /** Files each line under its name and number, and returns the names that markers flag as included. */
    private Set<String> distribute(String name, String text, boolean original) {
        Set<String> included = new HashSet<>();
        String file = name;
        int number = 1;
        for (String line : text.lines().toList()) {
            Matcher marker = MARKER.matcher(line);
            if (marker.matches()) {
                number = Integer.parseInt(marker.group(1));
                file = marker.group(2) == null ? file : marker.group(2).replaceAll("\\\\(.)", "$1");
                if (marker.group(3) != null) {
                    included.add(file);
                }
            } else {
                files.computeIfAbsent(file, key -> new TreeMap<>())
                        .merge(number++, line, (old, fresh) -> original || old.isBlank() ? fresh : old);
            }
        }
        return included;
    }

    private static String contentOf(String file) {
        try {
            Path path = Path.of(file);
            return Files.isRegularFile(path) ? new String(Files.readAllBytes(path), StandardCharsets.UTF_8) : "";
        } catch (IOException | InvalidPathException e) {
            return "";
        }
    }
}
