package dev.weft.internal.conformance;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** GCC's C torture tests: those that both gcc 12 and clang 19 pass on a target. Each exits with 0 if all is well. */
final class TortureSuite implements Suite {
    /** Options that a test asks for on every target. */
    private static final Pattern OPTIONS =
            Pattern.compile("dg-(?:additional-)?options\\s+\\{?\\s*\"([^\"]*)\"\\s*}?\\s*}");

    private static final Pattern LANGUAGE_FLAG = Pattern.compile(
            "-std=.*|-D.*|-f(wrapv|no-strict-overflow|no-strict-aliasing|gnu89-inline|no-builtin.*|(no-)?common|(un)?signed-char)");

    private final Path tests;
    private final Trial trial;

    /** {@code sources} holds GCC's tree; if null, Debian's is unpacked. */
    TortureSuite(@Nullable Path sources, Path cache) {
        this.tests = (sources == null ? unpack() : sources).resolve("gcc/testsuite");
        this.trial = new Trial(cache);
    }

    private static Path unpack() {
        Toolchain.Exit exit = Toolchain.execute(Suite.module(), List.of("./gcc-sources"), 900);
        if (exit.status() != 0) {
            throw new IllegalStateException(exit.output());
        }
        return Path.of(exit.output().strip());
    }

    @Override
    public List<String> names(Build build) throws IOException {
        return Files.readAllLines(Suite.module()
                .resolve("src/test/resources/conformance/torture-"
                        + build.toolchain().machine() + ".txt"));
    }

    @Override
    public Outcome run(String name, Build build) throws IOException, InterruptedException {
        Path source = tests.resolve(name);
        List<String> flags = new ArrayList<>(List.of("-w"));
        Matcher options = OPTIONS.matcher(Files.readString(source, StandardCharsets.ISO_8859_1));
        while (options.find()) {
            Arrays.stream(options.group(1).split("\\s+"))
                    .filter(LANGUAGE_FLAG.asMatchPredicate())
                    .forEach(flags::add);
        }
        return trial.run(
                name.substring(name.indexOf("execute/") + "execute/".length()), source, build.with(flags), null);
    }
}
