package dev.weft.internal.cli.local;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;

/**
 * WEFT_HOME, which holds all local state.
 *
 * <pre>
 * cache/  jobs/    the embedded server's
 * cluster/         the local cluster
 * logs/
 * run/             locks, process records and counts; a folder of sockets for each installation
 * </pre>
 */
public record Home(Path folder) {
    /** Work that is done under a lock. */
    public interface Locked<T> {
        T run() throws IOException;
    }

    /** Finds the home as launcher.c does. */
    public static Home of(Map<String, String> environment) {
        String caches = variable(environment, "XDG_CACHE_HOME", variable(environment, "HOME", "/tmp") + "/.cache");
        return new Home(
                Path.of(variable(environment, "WEFT_HOME", caches + "/weft")).toAbsolutePath());
    }

    private static String variable(Map<String, String> environment, String name, String otherwise) {
        String value = environment.getOrDefault(name, "");
        return value.isEmpty() ? otherwise : value;
    }

    /** Returns a folder of the home that only this user can enter, making it if need be. */
    public Path privateFolder(String name) {
        Path path = folder.resolve(name);
        try {
            Files.createDirectories(
                    path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
            if (!Files.getOwner(path).equals(Files.getOwner(Path.of("/proc/self")))) {
                throw Failure.fault("set WEFT_HOME to a folder of your own: another user owns " + path);
            }
            return Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"));
        } catch (IOException e) {
            throw Failure.fault("cannot make the folder " + path + ": " + e);
        }
    }

    /** Does the work while no other process holds the lock of this name. Threads must take turns by other means. */
    public <T> T locked(String name, Locked<T> work) {
        Path path = privateFolder("run").resolve(name + ".lock");
        try (FileChannel file = FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            file.lock();
            return work.run();
        } catch (IOException e) {
            throw Failure.fault("cannot use " + folder + ": " + e);
        }
    }

    /** Replaces a file at one stroke, so that no reader sees a part of it. */
    public static void replace(Path file, String text) throws IOException {
        Path partial = file.resolveSibling(file.getFileName() + ".partial");
        Files.writeString(partial, text);
        Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    }

    static boolean isSameFile(Path one, Path other) {
        try {
            return Files.isSameFile(one, other);
        } catch (IOException e) {
            return false;
        }
    }
}
