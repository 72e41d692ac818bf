package dev.weft.internal.conformance;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Programs of which Weft compiles one half and gcc the other, from the same text: the signatures of {@link AbiProgram},
 * and {@code operations.c}, which compares the halves' arithmetic on the types that the IR lacks.
 */
final class AbiSuite implements Suite {
    private static final String OPERATIONS = "operations";
    private static final int RUN_SECONDS = 60;

    private final Path resources = Suite.module().resolve("src/test/resources/conformance/abi");
    private final int seeds;

    AbiSuite(int seeds) {
        this.seeds = seeds;
    }

    @Override
    public List<String> names(Build build) {
        return Stream.concat(
                        Stream.of(OPERATIONS), IntStream.rangeClosed(1, seeds).mapToObj(Integer::toString))
                .toList();
    }

    @Override
    public Outcome run(String name, Build build) throws IOException {
        Path folder = Files.createTempDirectory("weft-abi");
        try {
            Path source = Files.writeString(
                    folder.resolve("half.c"),
                    name.equals(OPERATIONS)
                            ? Files.readString(resources.resolve("operations.c"))
                            : AbiProgram.generate(Long.parseLong(name)));
            Pipeline pipeline =
                    new Pipeline(build.with(List.of("-w", "-ffp-contract=off", "-DSELF=weft_", "-DOTHER=gcc_")));
            Files.write(
                    folder.resolve("weft.s"),
                    pipeline.compile(source).getAssembly().toByteArray());
            return linkAndRun(name, folder, build);
        } catch (RuntimeException e) {
            return new Outcome(name, Outcome.Kind.CRASHED, e.toString());
        } finally {
            Trial.delete(folder);
        }
    }

    private Outcome linkAndRun(String name, Path folder, Build build) {
        List<String> arguments = new ArrayList<>(List.of("-w", "-Wno-psabi", "-DSELF=gcc_", "-DOTHER=weft_"));
        if (build.settings().getProfile().getExtensionsList().contains("avx")) {
            arguments.add("-mavx");
        }
        arguments.addAll(List.of("half.c", "weft.s", resources.resolve("main.c").toString(), "-o", "program"));
        Toolchain.Exit link = build.toolchain().gcc(folder, arguments);
        if (link.status() != 0) {
            return new Outcome(name, Outcome.Kind.NOT_LINKED, summary(link));
        }
        Toolchain.Exit exit = build.toolchain().run(folder.resolve("program"), RUN_SECONDS);
        return exit.status() == 0
                ? new Outcome(name, Outcome.Kind.PASSED, "")
                : new Outcome(name, Outcome.Kind.MISCOMPILED, summary(exit));
    }

    private static String summary(Toolchain.Exit exit) {
        return "exits with " + exit.status() + "; "
                + exit.output().lines().distinct().limit(8).collect(Collectors.joining("; "));
    }
}
