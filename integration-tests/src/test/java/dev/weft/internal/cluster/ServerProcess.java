package dev.weft.internal.cluster;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** A server that a test runs as a process, and can kill and start again. None outlives the test's JVM. */
final class ServerProcess implements AutoCloseable {
    static final Path ROOT = Path.of(System.getProperty("weft.root"));
    static final String LOOPBACK = "127.0.0.1";

    private static final Duration PATIENCE = Duration.ofSeconds(120);
    private static final Set<Integer> PORTS_GIVEN = ConcurrentHashMap.newKeySet();

    private final ProcessBuilder builder;
    private final Path log;
    private final Thread reaper = new Thread(this::kill);
    private volatile Process process;

    ServerProcess(Path log, List<String> command, Map<String, String> environment) {
        this.log = log;
        builder = new ProcessBuilder(command)
                .directory(log.getParent().toFile())
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
        builder.environment().keySet().removeIf(name -> name.startsWith("WEFT_"));
        builder.environment().putAll(environment);
        start();
        Runtime.getRuntime().addShutdownHook(reaper);
    }

    /** A command for a JVM that starts cheaply. The property weft.java.options replaces the choice of compiler. */
    static List<String> java(String... arguments) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-XX:+UseSerialGC", "-Xmx512m", "-XX:+ExitOnOutOfMemoryError"));
        command.addAll(List.of(System.getProperty("weft.java.options", "-XX:TieredStopAtLevel=1")
                .split(" ")));
        command.addAll(List.of(arguments));
        return command;
    }

    /** From below the range of outgoing connections, so that the port is still free when its server restarts. */
    static int freePort() {
        while (true) {
            int port = ThreadLocalRandom.current().nextInt(20_000, 32_000);
            try (ServerSocket probe = new ServerSocket(port, 1, InetAddress.getByName(LOOPBACK))) {
                if (PORTS_GIVEN.add(port)) {
                    return probe.getLocalPort();
                }
            } catch (IOException taken) {
                PORTS_GIVEN.add(port);
            }
        }
    }

    static void await(String what, BooleanSupplier condition) {
        long limit = System.nanoTime() + PATIENCE.toNanos();
        while (!condition.getAsBoolean()) {
            assertTrue(System.nanoTime() - limit < 0, "gave up waiting for " + what);
            LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
        }
    }

    /** Waits for a condition, and fails with the log if the process ends first. */
    void awaitWhileAlive(BooleanSupplier condition) {
        await(log.getFileName().toString(), () -> {
            assertTrue(isAlive(), this::log);
            return condition.getAsBoolean();
        });
    }

    void awaitPort(int port) {
        awaitWhileAlive(() -> {
            try (Socket socket = new Socket(LOOPBACK, port)) {
                return socket.isConnected();
            } catch (IOException refused) {
                return false;
            }
        });
    }

    void start() {
        try {
            process = builder.start();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** As {@code kill -9}. */
    void kill() {
        process.destroyForcibly().onExit().join();
    }

    /** Sends a signal by its name, such as TERM. */
    void signal(String name) {
        try {
            Process kill = new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start();
            assertEquals(0, kill.onExit().join().exitValue());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    int awaitExit() {
        await("the end of " + log.getFileName(), () -> !isAlive());
        return process.exitValue();
    }

    boolean isAlive() {
        return process.isAlive();
    }

    Duration cpuTime() {
        return process.info().totalCpuDuration().orElseThrow();
    }

    long pid() {
        return process.pid();
    }

    String log() {
        try {
            return new String(Files.readAllBytes(log), StandardCharsets.UTF_8);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    @Override
    public void close() {
        kill();
        Runtime.getRuntime().removeShutdownHook(reaper);
    }
}
