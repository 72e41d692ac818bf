package dev.weft.internal.conformance;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * Our own programs, for the parts of GNU C that the other suites touch little. Each exits with 0 if all is well, and
 * may ask for flags with a first line {@code // flags: ...}.
 */
final class LanguageSuite implements Suite {
    private static final String FLAGS = "// flags: ";

    private final Path folder = Suite.module().resolve("src/test/resources/conformance/language");
    private final Trial trial;

    LanguageSuite(Path cache) {
        this.trial = new Trial(cache);
    }

    @Override
    public List<String> names(Build build) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> file.getFileName().toString())
                    .filter(name -> name.endsWith(".c"))
                    .sorted()
                    .toList();
        }
    }

    @Override
    public Outcome run(String name, Build build) throws IOException, InterruptedException {
        Path source = folder.resolve(name);
        String first = Files.readAllLines(source).get(0);
        List<String> flags = first.startsWith(FLAGS)
                ? List.of(first.substring(FLAGS.length()).split(" "))
                : List.of();
        return trial.run(name, source, build.with(flags), null);
    }
}
