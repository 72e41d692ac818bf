package dev.weft.internal.conformance;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/** A list of programs, each of which checks itself or has a known output. */
interface Suite {
    List<String> names(Build build) throws IOException;

    Outcome run(String name, Build build) throws IOException, InterruptedException;

    /** The folder of this module, under Maven or from anywhere in a checkout. */
    static Path module() {
        Path folder = Path.of(System.getProperty("weft.root", "")).toAbsolutePath();
        while (!Files.exists(folder.resolve("integration-tests/gcc-sources"))) {
            folder = Objects.requireNonNull(folder.getParent(), "run this within a checkout of Weft");
        }
        return folder.resolve("integration-tests");
    }

    static Path defaultCache() {
        return module().resolve("target/conformance");
    }

    /** About {@code count} names, evenly spread, starting from the one at {@code phase}. */
    static List<String> sample(List<String> names, int count, int phase) {
        int step = Math.max(1, names.size() / count);
        return IntStream.range(0, names.size())
                .filter(i -> i % step == phase % step)
                .mapToObj(names::get)
                .toList();
    }
}
