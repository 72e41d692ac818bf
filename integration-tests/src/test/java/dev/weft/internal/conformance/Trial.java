package dev.weft.internal.conformance;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.Sha256;
import dev.weft.internal.ir.UnsupportedException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Compiles, links and runs one program, and says what came of it. Linking and running take most of the time, so the
 * digest of each assembly file that has passed is kept in a folder, and the same text is not tried again.
 */
record Trial(Path cache) {
    private static final int COMPILE_SECONDS = 180;
    private static final int RUN_SECONDS = 40;

    /** The program passes if it exits with 0 and, unless {@code expectedOutput} is null, prints that. */
    Outcome run(String name, Path source, Build build, @Nullable String expectedOutput)
            throws IOException, InterruptedException {
        FutureTask<ByteString> compilation =
                new FutureTask<>(() -> new Pipeline(build).compile(source).getAssembly());
        Thread thread = new Thread(compilation, name);
        thread.setDaemon(true);
        thread.start();
        ByteString assembly;
        try {
            assembly = compilation.get(COMPILE_SECONDS, TimeUnit.SECONDS);
        } catch (TimeoutException e) {
            return new Outcome(
                    name,
                    Outcome.Kind.CRASHED,
                    "does not finish, in "
                            + Arrays.stream(thread.getStackTrace()).limit(4).toList());
        } catch (ExecutionException e) {
            Throwable failure = e.getCause();
            return failure instanceof Pipeline.Refused || failure instanceof UnsupportedException
                    ? new Outcome(name, Outcome.Kind.REFUSED, failure.getMessage())
                    : new Outcome(name, Outcome.Kind.CRASHED, describe(failure));
        }
        Path passed = Files.createDirectories(cache.resolve("passed"))
                .resolve(digest(assembly, build.toolchain() + " " + expectedOutput));
        Outcome outcome = Files.exists(passed)
                ? new Outcome(name, Outcome.Kind.PASSED, "")
                : linkAndRun(name, assembly, build.toolchain(), expectedOutput);
        if (outcome.kind() == Outcome.Kind.PASSED) {
            Files.write(passed, new byte[0]);
        }
        return outcome;
    }

    private static Outcome linkAndRun(
            String name, ByteString assembly, Toolchain toolchain, @Nullable String expectedOutput) throws IOException {
        Path folder = Files.createTempDirectory("weft-conformance");
        try {
            Files.write(folder.resolve("program.s"), assembly.toByteArray());
            Toolchain.Exit link = toolchain.gcc(folder, List.of("program.s", "-o", "program", "-lm", "-latomic"));
            if (link.status() != 0) {
                String line = link.output()
                        .lines()
                        .filter(text -> !text.endsWith(":"))
                        .findFirst()
                        .orElse("");
                return new Outcome(name, Outcome.Kind.NOT_LINKED, line.replaceFirst(".*(Error: |\\): )", ""));
            }
            Toolchain.Exit exit = toolchain.run(folder.resolve("program"), RUN_SECONDS);
            if (exit.status() != 0) {
                return new Outcome(
                        name,
                        Outcome.Kind.MISCOMPILED,
                        exit.status() < 0 ? "does not end" : "exits with " + exit.status());
            }
            return expectedOutput == null || expectedOutput.equals(exit.output())
                    ? new Outcome(name, Outcome.Kind.PASSED, "")
                    : new Outcome(name, Outcome.Kind.MISCOMPILED, "wrong output");
        } finally {
            delete(folder);
        }
    }

    static void delete(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }

    /** The innermost cause, and the place in Weft that threw it. */
    private static String describe(Throwable failure) {
        Throwable root = failure;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        String place = Arrays.stream(root.getStackTrace())
                .filter(frame -> frame.getClassName().startsWith("dev.weft."))
                .limit(2)
                .map(frame -> frame.getFileName() + ":" + frame.getLineNumber())
                .collect(Collectors.joining(" from "));
        String message =
                String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
        return root.getClass().getSimpleName() + " at " + place + ": " + message;
    }

    private static String digest(ByteString assembly, String context) {
        MessageDigest digest = Sha256.start();
        digest.update(context.getBytes(StandardCharsets.UTF_8));
        return HexFormat.of().formatHex(digest.digest(assembly.toByteArray()));
    }
}
