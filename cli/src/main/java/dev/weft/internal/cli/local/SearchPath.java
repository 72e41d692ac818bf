package dev.weft.internal.cli.local;

import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Looks programs up as the shell does. */
public final class SearchPath {
    private SearchPath() {}

    /** Returns every program of this name in the value of PATH, first to last. Relative paths start at the folder. */
    public static List<Path> candidates(String name, String searchPath, Path folder) {
        String entries = name.contains("/") ? "" : searchPath.isEmpty() ? "/usr/local/bin:/usr/bin:/bin" : searchPath;
        List<Path> found = new ArrayList<>();
        for (String entry : entries.split(":", -1)) {
            try {
                Path path = folder.resolve(entry).resolve(name);
                if (Files.isRegularFile(path) && Files.isExecutable(path)) {
                    found.add(path);
                }
            } catch (InvalidPathException e) {
                // An entry that the JVM cannot name holds nothing that we could use.
            }
        }
        return found;
    }
}
