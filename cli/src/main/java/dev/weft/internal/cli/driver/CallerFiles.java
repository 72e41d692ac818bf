package dev.weft.internal.cli.driver;

import dev.weft.internal.c.pp.SourceFiles;
import dev.weft.internal.cli.launcher.Caller;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The caller's files as one compile sees them. It keeps each that was read, and each that was looked for in vain. */
final class CallerFiles implements SourceFiles {
    /** The errors after which the search for a header goes on in the next folder. */
    private static final Set<String> ABSENT =
            Set.of("No such file or directory", "Not a directory", "Is a directory", "File name too long");

    private final Caller caller;
    private final FileCache cache;
    private final Map<String, FileCache.Version> seen = new LinkedHashMap<>();
    private final Map<String, FileCache.Version> readAhead = new HashMap<>();
    private String lastMiss = "";

    CallerFiles(Caller caller, FileCache cache) {
        this.caller = caller;
        this.cache = cache;
    }

    /** Reads in one exchange what may be asked for later. Until then, none of it counts as seen. */
    void readAhead(List<String> paths) {
        List<FileCache.Version> versions = cache.read(caller, paths);
        for (int i = 0; i < paths.size(); i++) {
            readAhead.put(paths.get(i), versions.get(i));
        }
    }

    /** The paths under some folders that were asked for, but for pipes and devices. */
    List<String> seenUnder(List<String> folders) {
        return seen.entrySet().stream()
                .filter(entry -> !entry.getValue().isStream())
                .map(Map.Entry::getKey)
                .filter(path -> folders.stream().anyMatch(path::startsWith))
                .toList();
    }

    FileCache.Version version(String path) {
        return seen.computeIfAbsent(
                path,
                key -> Objects.requireNonNullElseGet(
                        readAhead.get(key),
                        () -> cache.read(caller, List.of(key)).get(0)));
    }

    @Override
    public byte @Nullable [] read(String path) throws IOException {
        Caller.Reading reading = version(path.equals("-") ? "./-" : path).reading();
        if (ABSENT.contains(reading.error())) {
            lastMiss = path;
            return null;
        }
        if (!reading.error().isEmpty()) {
            throw new IOException(reading.error());
        }
        return reading.bytes();
    }

    @Override
    public String identity(String path) {
        FileCache.Version version = seen.get(path);
        return version == null ? path : version.reading().identity();
    }

    String lastMiss() {
        return lastMiss;
    }

    Map<String, FileCache.Version> seen() {
        return seen;
    }
}
