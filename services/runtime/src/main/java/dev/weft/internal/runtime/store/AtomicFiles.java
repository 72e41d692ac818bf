package dev.weft.internal.runtime.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.ThreadLocalRandom;

/** Writes a file so that it holds either its old content or its new, whenever the process dies. */
public final class AtomicFiles {
    private AtomicFiles() {}

    /** Makes the folder if it is missing. */
    public static void write(Path path, byte[] content, OpenOption... options) throws IOException {
        Path temporary = path.resolveSibling(path.getFileName() + "."
                + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".tmp");
        try {
            try {
                Files.write(temporary, content, options);
            } catch (NoSuchFileException noFolder) {
                Files.createDirectories(path.getParent());
                Files.write(temporary, content, options);
            }
            Files.move(temporary, path, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException failure) {
            Files.deleteIfExists(temporary);
            throw failure;
        }
    }
}
