package dev.weft.internal.c.pp;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The only way in which the preprocessor reaches files. It asks for each path at most once in a run. */
public interface SourceFiles {
    /** The content of a file, or null if there is none or it is a folder. The array is never changed afterwards. */
    byte @Nullable [] read(String path) throws IOException;

    /** A name that is the same for all paths of one file, for {@code #pragma once}. */
    default String identity(String path) {
        return path;
    }
}
