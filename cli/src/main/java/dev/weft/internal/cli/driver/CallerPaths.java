package dev.weft.internal.cli.driver;

import dev.weft.internal.cli.launcher.Caller;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;

/** Questions about a caller's paths that need no permission, and that the agent can therefore answer by itself. */
final class CallerPaths {
    private CallerPaths() {}

    /** The caller's folder; or the root, if its name is not UTF-8. */
    static Path folder(Caller caller) {
        try {
            return Path.of(caller.folder());
        } catch (InvalidPathException e) {
            return Path.of("/");
        }
    }

    /** Whether the two names lead to one file that exists. */
    static boolean areOneFile(Caller caller, String one, String other) {
        try {
            Path path = folder(caller).resolve(one);
            return Files.exists(path) && Files.isSameFile(path, folder(caller).resolve(other));
        } catch (IOException | InvalidPathException e) {
            return false;
        }
    }

    /** The folder as the user's shell names it, links and all, which is how prefix maps name it. */
    static String logicalFolder(Caller caller) {
        String named = caller.variable("PWD");
        return named.startsWith("/") && areOneFile(caller, named, ".") ? named : caller.folder();
    }
}
