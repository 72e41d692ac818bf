package dev.weft.internal.cli.local;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** The folder that this process runs from: the jars of one build, the launcher and the script that starts them. */
public record Installation(Path folder) {
    public static Installation current() {
        String folder = System.getProperty("dev.weft.installation");
        if (folder == null) {
            throw Failure.fault("start Weft through bin/weft or bin/weft-cc");
        }
        return new Installation(Path.of(folder));
    }

    public static String version() {
        return Objects.requireNonNullElse(Installation.class.getPackage().getImplementationVersion(), "unreleased");
    }

    /** The name that keeps this build's sockets apart from those of other builds. */
    public String name() {
        return folder.getFileName().toString();
    }

    /** The command that starts the JVM of a role. */
    public List<String> start(String role) {
        return List.of(folder.resolve("start").toString(), role);
    }

    /** Whether a rebuild has removed this installation, or made another one current. */
    public boolean isReplaced() {
        Path current = folder.resolveSibling("current");
        return !Files.isDirectory(folder) || (Files.isSymbolicLink(current) && !Home.isSameFile(current, folder));
    }
}
