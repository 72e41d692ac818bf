package dev.weft.internal.conformance;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Random programs from csmith, named by their seeds. Each prints a checksum, which must be that of the target's gcc.
 * The programs and gcc's answers are kept in the cache folder. An empty answer marks a program that runs too long.
 */
final class CsmithSuite implements Suite {
    private static final String HEADERS = "-I/usr/include/csmith";
    private static final int REFERENCE_SECONDS = 2;

    private final Path folder;
    private final Trial trial;
    private final int count;

    CsmithSuite(Path cache, int count) {
        this.folder = cache.resolve("csmith").toAbsolutePath();
        this.trial = new Trial(cache);
        this.count = count;
    }

    @Override
    public List<String> names(Build build) {
        return IntStream.rangeClosed(1, count).mapToObj(Integer::toString).toList();
    }

    @Override
    public Outcome run(String seed, Build build) throws IOException, InterruptedException {
        Path source = Files.createDirectories(folder).resolve(seed + ".c");
        Path answer = folder.resolve(seed + "." + build.toolchain().machine());
        if (!Files.exists(answer)) {
            prepare(seed, source, answer, build.toolchain());
        }
        String expected = Files.readString(answer);
        return expected.isEmpty()
                ? new Outcome(seed, Outcome.Kind.SKIPPED, "runs for more than " + REFERENCE_SECONDS + " seconds")
                : trial.run(seed, source, build.with(List.of("-w", HEADERS)), expected);
    }

    private void prepare(String seed, Path source, Path answer, Toolchain toolchain) throws IOException {
        Path scratch = Files.createTempDirectory(folder, "scratch");
        try {
            if (!Files.exists(source)) {
                require(Toolchain.execute(scratch, List.of("csmith", "--seed", seed, "--output", "program.c"), 300));
                Files.move(scratch.resolve("program.c"), source, StandardCopyOption.ATOMIC_MOVE);
            }
            require(toolchain.gcc(scratch, List.of("-w", HEADERS, source.toString(), "-o", "program")));
            Toolchain.Exit exit = toolchain.run(scratch.resolve("program"), REFERENCE_SECONDS);
            Path written = Files.writeString(scratch.resolve("answer"), exit.status() == 0 ? exit.output() : "");
            Files.move(written, answer, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Trial.delete(scratch);
        }
    }

    private static void require(Toolchain.Exit exit) {
        if (exit.status() != 0) {
            throw new IllegalStateException("a tool ended with " + exit.status() + ": " + exit.output());
        }
    }
}
