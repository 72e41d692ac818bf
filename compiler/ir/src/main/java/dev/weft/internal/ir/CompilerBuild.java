package dev.weft.internal.ir;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.UUID;

/** The identity of this build of the compiler, a part of every cache key. */
public final class CompilerBuild {
    private static final String ID = read();

    private CompilerBuild() {}

    /**
     * Returns 32 hexadecimal digits: the hash of the compiler's sources that Maven records. Classes built without Maven
     * have no such record, and get an id that no other process shares, so that they never meet a stale entry.
     */
    public static String id() {
        return ID;
    }

    private static String read() {
        try (InputStream in = CompilerBuild.class.getResourceAsStream("build-id.txt")) {
            if (in == null) {
                return UUID.randomUUID().toString().replace("-", "");
            }
            return new String(in.readAllBytes(), StandardCharsets.US_ASCII).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
