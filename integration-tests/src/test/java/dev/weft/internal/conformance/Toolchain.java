package dev.weft.internal.conformance;

import dev.weft.v1.Settings;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The programs that assemble, link and run code for each target: Debian's gcc, and qemu-user on other hosts. */
enum Toolchain {
    X86_64("x86_64", "amd64"),
    AARCH64("aarch64", "aarch64"),
    RISCV64("riscv64", "riscv64");

    private static final int TOOL_SECONDS = 300;

    /** How a program ended. The status is -1 if it ran out of time. */
    record Exit(int status, String output) {}

    private final String machine;
    private final boolean isHost;

    Toolchain(String machine, String javaName) {
        this.machine = machine;
        this.isHost = System.getProperty("os.arch").equals(javaName);
    }

    static Toolchain of(Settings settings) {
        return valueOf(settings.getProfile().getArchitecture().name().substring("ARCHITECTURE_".length()));
    }

    String machine() {
        return machine;
    }

    List<String> headerFolders() {
        String triple = machine + "-linux-gnu";
        return List.of(isHost ? "/usr/include/" + triple : "/usr/" + triple + "/include", "/usr/include");
    }

    /** Runs the target's gcc in a folder. */
    Exit gcc(Path folder, List<String> arguments) {
        List<String> command = new ArrayList<>(List.of(machine + "-linux-gnu-gcc"));
        command.addAll(arguments);
        return execute(folder, command, TOOL_SECONDS);
    }

    Exit run(Path program, int seconds) {
        List<String> command = isHost
                ? List.of(program.toString())
                : List.of("qemu-" + machine, "-L", "/usr/" + machine + "-linux-gnu", program.toString());
        return execute(program.getParent(), command, seconds);
    }

    static Exit execute(Path folder, List<String> command, int seconds) {
        try {
            Path log = Files.createTempFile("weft-conformance", ".log");
            try {
                Process process = new ProcessBuilder(command)
                        .directory(folder.toFile())
                        .redirectErrorStream(true)
                        .redirectOutput(log.toFile())
                        .start();
                process.getOutputStream().close();
                boolean ended = process.waitFor(seconds, TimeUnit.SECONDS);
                process.destroyForcibly().waitFor();
                try (InputStream output = Files.newInputStream(log)) {
                    return new Exit(
                            ended ? process.exitValue() : -1,
                            new String(output.readNBytes(1 << 20), StandardCharsets.UTF_8));
                }
            } finally {
                Files.delete(log);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
