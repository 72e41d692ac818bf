package dev.weft.internal.cli.command;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Installation;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A finished run of this installation's weft-cc: its exit status, and all that it printed. */
record Compile(int status, String output) {
    /** A run of weft-cc that is yet to be started, in any folder. */
    static ProcessBuilder command(List<String> arguments) {
        Path launcher = Installation.current().folder().resolve("launcher");
        boolean isNative = Files.isExecutable(launcher) && !"jvm".equals(System.getenv("WEFT_LAUNCHER"));
        List<String> command = new ArrayList<>(
                isNative ? List.of(launcher.toString()) : Installation.current().start("launcher"));
        command.addAll(arguments);
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("WEFT_HOME", WeftCommand.home().folder().toString());
        return builder;
    }

    static Compile run(Path directory, List<String> arguments, Map<String, String> variables) {
        ProcessBuilder builder = command(arguments)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectInput(new File("/dev/null"));
        builder.environment().putAll(variables);
        try {
            Process process = builder.start();
            String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            return new Compile(process.waitFor(), output);
        } catch (IOException e) {
            return new Compile(Failure.INPUT, "weft: error: " + e.getMessage() + "\n");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return new Compile(Failure.FAULT, "weft: error: interrupted\n");
        }
    }
}
