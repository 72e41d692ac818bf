package dev.weft.internal.conformance;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The tests of GCC's optimizers and of its vectorizer that run a program. Many need what only gcc has, or a flag that is
 * not passed on. So one that Weft fails is skipped unless gcc passes it at both -O0 and -O2, and clang at -O2.
 */
final class RegressionSuite implements Suite {
    private static final List<String> FOLDERS =
            List.of("gcc.dg", "gcc.dg/graphite", "gcc.dg/ipa", "gcc.dg/torture", "gcc.dg/tree-ssa", "gcc.dg/vect");
    private static final Pattern RUNS = Pattern.compile("dg-do\\s+run|check_vect\\s*\\(");
    private static final String CLANG = "clang-19";
    private static final int PEER_SECONDS = 20;

    private final String headers = "-I" + Suite.module().resolve("src/test/resources/conformance/regressions");
    private final GccTests tests;
    private final Trial trial;

    /** {@code sources} is as for {@link GccTests#in}. */
    RegressionSuite(@Nullable Path sources, Path cache) {
        requireClang();
        this.tests = GccTests.in(sources);
        this.trial = new Trial(cache);
    }

    @Override
    public List<String> names(Build build) throws IOException {
        List<String> names = new ArrayList<>();
        for (String folder : FOLDERS) {
            try (Stream<Path> files = Files.list(tests.folder().resolve(folder))) {
                for (Path file : files.sorted().toList()) {
                    String name = folder + "/" + file.getFileName();
                    if (name.endsWith(".c") && RUNS.matcher(tests.text(name)).find()) {
                        names.add(name);
                    }
                }
            }
        }
        return names;
    }

    @Override
    public Outcome run(String name, Build build) throws IOException, InterruptedException {
        Path source = tests.folder().resolve(name);
        List<String> flags = tests.flags(name);
        flags.add(headers);
        Outcome outcome = trial.run(name, source, build.with(flags), null);
        boolean stands = outcome.kind() == Outcome.Kind.PASSED
                || outcome.kind() == Outcome.Kind.CRASHED
                || peersPass(source, flags, build.toolchain());
        return stands ? outcome : new Outcome(name, Outcome.Kind.SKIPPED, "gcc or clang fails it too");
    }

    private static void requireClang() {
        try {
            Toolchain.execute(Suite.module(), List.of(CLANG, "--version"), PEER_SECONDS);
        } catch (UncheckedIOException e) {
            throw new IllegalStateException(
                    "the regressions suite needs " + CLANG + " to tell which tests hold; install Debian's " + CLANG, e);
        }
    }

    private static boolean peersPass(Path source, List<String> flags, Toolchain toolchain) throws IOException {
        String triple = toolchain.machine() + "-linux-gnu";
        Path folder = Files.createTempDirectory("weft-conformance");
        try {
            for (String peer : List.of(triple + "-gcc -O0", CLANG + " -O2 --target=" + triple, triple + "-gcc -O2")) {
                List<String> command = new ArrayList<>(List.of(peer.split(" ")));
                command.addAll(flags);
                command.addAll(List.of(source.toString(), "-Wno-everything", "-o", "program", "-lm", "-latomic"));
                if (Toolchain.execute(folder, command, PEER_SECONDS).status() != 0
                        || toolchain
                                        .run(folder.resolve("program"), PEER_SECONDS)
                                        .status()
                                != 0) {
                    return false;
                }
            }
            return true;
        } finally {
            Trial.delete(folder);
        }
    }
}
