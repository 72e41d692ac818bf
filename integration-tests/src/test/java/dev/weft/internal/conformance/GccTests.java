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

/** GCC's test suite: where it is, and what its files say about how to compile them. */
record GccTests(Path folder) {
    /** Options that a test asks for on every target. */
    private static final Pattern OPTIONS =
            Pattern.compile("dg-(?:additional-)?options\\s+\\{?\\s*\"([^\"]*)\"\\s*}?\\s*}");

    private static final Pattern LANGUAGE_FLAG = Pattern.compile("-std=.*|-D.*|-f(wrapv|no-strict-overflow"
            + "|no-strict-aliasing|gnu89-inline|no-builtin.*|(no-)?common|(un)?signed-char)");

    /** {@code sources} holds GCC's tree; if null, Debian's is unpacked. */
    static GccTests in(@Nullable Path sources) {
        return new GccTests((sources == null ? unpack() : sources).resolve("gcc/testsuite"));
    }

    private static Path unpack() {
        Toolchain.Exit exit = Toolchain.execute(Suite.module(), List.of("./gcc-sources"), 900);
        if (exit.status() != 0) {
            throw new IllegalStateException(exit.output());
        }
        return Path.of(exit.output().strip());
    }

    String text(String name) throws IOException {
        return Files.readString(folder.resolve(name), StandardCharsets.ISO_8859_1);
    }

    /** The flags that decide what a test means, and {@code -w}. */
    List<String> flags(String name) throws IOException {
        List<String> flags = new ArrayList<>(List.of("-w"));
        Matcher options = OPTIONS.matcher(text(name));
        while (options.find()) {
            Arrays.stream(options.group(1).split("\\s+"))
                    .filter(LANGUAGE_FLAG.asMatchPredicate())
                    .forEach(flags::add);
        }
        return flags;
    }
}
